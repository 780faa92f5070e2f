#pragma once

#include "protocols/profibus/mailbox.hpp"
#include "protocols/profibus/parameterisation.hpp"

namespace slot51::profibus {

/// The DP slave's state machine and its service access points: what an ASIC does elsewhere.
///
/// serve() and notice() are the receive path. They reach nothing outside this object and read no
/// clock. The loop calls the rest with the port paused.
class Slave {
 public:
  enum class State : uint8_t {
    kWaitParameters,
    kWaitConfiguration,
    kWaitInputs,  ///< Configured, but the loop has not yet built a reply of that length.
    kDataExchange,
  };

  using Outputs = std::array<uint8_t, kMaxPpoSize>;

  /// Something for the loop to act on, in the order in which it happened.
  struct Event {
    enum class Kind : uint8_t {
      kOutputs,
      kClear,  ///< The PLC has stopped.
      kBreak,  ///< The exchange has ended or been parameterised anew.
    };

    Kind kind;
    uint8_t pkw_size;
    uint8_t pzd_size;
    alignas(4) Outputs outputs;  ///< Zeros follow the telegram.
  };

  /// A reply that is short enough to copy in a few instructions.
  struct alignas(4) ShortFrame {
    std::array<uint8_t, kSapDataAt + kMaxPpoSize + 2> bytes;
  };

  /// As bits of the diagnosis' first byte.
  enum Fault : uint8_t { kConfigurationFault = 0x04, kNotSupported = 0x10, kParameterFault = 0x40 };

  struct Connection {
    State state = State::kWaitParameters;
    uint8_t master = kNoStation;
    uint8_t epoch = 0;   ///< Changes whenever a reply built for this connection would be wrong.
    uint8_t faults = 0;  ///< Bits of Fault.
    Ppo ppo = Ppo::of(1, kPkwSize, 2);  ///< The last one stays.
  };

  /// What has happened since the loop last cleared it.
  struct News {
    bool frames;   ///< A frame with a good checksum, for any station.
    bool traffic;  ///< That, a token or an acknowledgement.
    bool master_heard;
    uint8_t refused;
    uint16_t received;
    uint16_t dropped;
    Complaint complaint;
  };

  /// Bits of the extended diagnosis.
  enum DriveLink : uint8_t { kLinkUp = 0, kTemporarilyLost = 1, kPermanentlyLost = 2 };

  /// A request may be given only while this is true, so that no event is ever lost.
  bool has_room() const { return queued_ - taken_ < events_.size(); }
  /// Returns the reply, which stays as it is until the next request.
  const uint8_t* serve(const Request& request);
  /// A request that takes no reply.
  void notice(const Request& request);
  /// A repeated request is a sign of life, but no more.
  void hear(const Route& route);
  uint8_t min_tsdr() const { return min_tsdr_; }

  /// Ends all connections.
  void restart(bool dpv1) {
    dpv1_ = dpv1;
    connection_.faults = 0;
    for (Mailbox& mailbox : mailboxes_) {
      mailbox.state = Mailbox::State::kClosed;
    }
    release();
  }
  /// Lets go of the master, whose watchdog has expired.
  void release();
  /// The oldest event, or null. It is good until the pause ends.
  const Event* take() { return taken_ != queued_ ? &events_[++taken_ % events_.size()] : nullptr; }
  /// The reply to the next Data_Exchange, if it was built in the present epoch.
  void publish(const ShortFrame& inputs, uint8_t epoch) {
    if (epoch == connection_.epoch) {
      inputs_ = inputs;
      connection_.state = State::kDataExchange;
    }
  }
  void set_drive_link(DriveLink link) {
    if (link != drive_link_) {
      drive_link_ = link;
      diagnosis_changed_ = true;
    }
  }

  bool dpv1() const { return dpv1_; }
  const Connection& connection() const { return connection_; }
  const Parameterisation& parameters() const { return parameters_; }
  Mailboxes& mailboxes() { return mailboxes_; }

  News news{};

 private:
  const uint8_t* exchange(const Request& request);
  const uint8_t* diagnose(const Request& request);
  const uint8_t* set_parameters(const Request& request);
  bool lock(const Request& request, uint8_t status);
  const uint8_t* check_configuration(const Request& request);
  void global_control(uint8_t command);
  const uint8_t* read_configuration(const Request& request);
  const uint8_t* read_data(const Request& request);
  const uint8_t* open_class2(const Request& request);
  const uint8_t* forward(const Request& request);
  const uint8_t* post(const Request& request, Mailbox& mailbox);

  uint8_t* reply_data() { return &reply_.bytes[kSapDataAt]; }
  /// Of the `size` bytes at reply_data().
  const uint8_t* reply(const Request& request, size_t size);
  const uint8_t* refuse(const Request& request, Outcome outcome = Outcome::kNoService);
  /// True if there is no complaint. Otherwise the master is let go.
  bool judge(const Complaint& complaint, Fault fault);
  void interrupt();
  void pass_outputs();
  void clear_outputs(Event::Kind why);
  void queue(Event::Kind kind, bool keep_last);
  const ShortFrame& inputs() const;
  bool exchanging() const { return connection_.state == State::kDataExchange; }

  Connection connection_;
  bool dpv1_ = false;
  bool diagnosis_changed_ = false;
  bool cleared_ = false;
  bool held_back_ = false;  ///< Outputs have come that wait for a Sync.
  uint8_t modes_ = 0;       ///< Freeze and Sync, as bits of the diagnosis' second byte.
  DriveLink drive_link_ = kLinkUp;
  uint8_t min_tsdr_ = kLeastTsdr;
  uint32_t queued_ = 0;
  uint32_t taken_ = 0;
  Event last_{};  ///< Its outputs are those in force.
  Parameterisation parameters_;
  ShortFrame reply_{};
  alignas(4) Outputs received_{};
  ShortFrame inputs_{};
  ShortFrame frozen_inputs_{};
  std::array<Event, 8> events_{};
  Mailboxes mailboxes_{};
};

}  // namespace slot51::profibus
