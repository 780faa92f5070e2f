#pragma once

#include "protocols/profibus/mailbox.hpp"
#include "protocols/profibus/parameterisation.hpp"

namespace slot51::profibus {

/// The six standard bytes, and the block that tells of the drive link.
constexpr size_t diagnosis_size(bool dpv1) { return dpv1 ? 11 : 8; }

/// The DP slave's state machine and its service access points: what an ASIC does elsewhere.
///
/// A reply is due within microseconds, so the *receive path* runs in the port's interrupt. It
/// answers from what the loop has built ahead, and queues what it has heard as Events. It reaches
/// nothing outside this object and reads no clock.
class Slave {
 public:
  enum class State : uint8_t {
    kWaitParameters,     ///< WAIT_PRM.
    kWaitConfiguration,  ///< WAIT_CFG.
    kWaitInputs,         ///< Configured, but the loop has not yet built a reply of that length.
    kDataExchange,       ///< DATA_EXCH.
  };

  using Outputs = std::array<uint8_t, kMaxPpoSize>;

  /// Something for the loop to act on, in the order in which it happened.
  struct Event {
    enum class Kind : uint8_t {
      kOutputs,
      kClear,          ///< The PLC has stopped.
      kExchangeEnded,  ///< Also for new parameters, or a new configuration.
    };

    Kind kind;
    uint8_t pkw_size;
    uint8_t pzd_size;
    alignas(4) Outputs outputs;  ///< Zeros follow the telegram.
  };

  /// A reply that is short enough to copy in a few instructions.
  struct alignas(4) ShortFrame {
    std::array<uint8_t, kSapDataAt + kMaxPpoSize + kTrailerSize> bytes;
    uint8_t size;
  };

  struct Connection {
    bool configured() const { return state == State::kWaitInputs || exchanging(); }
    bool exchanging() const { return state == State::kDataExchange; }

    State state = State::kWaitParameters;
    uint8_t master = kNoStation;
    uint8_t epoch = 0;   ///< Changes whenever a reply built for this connection would be wrong.
    Ppo ppo = kPpos[0];  ///< The last one stays.
  };

  /// Why a master was last turned away, for each fault that the diagnosis can show. A fault stands
  /// until its check is next passed.
  struct Faults {
    std::optional<core::Finding> parameters;     ///< Prm_Fault.
    std::optional<core::Finding> configuration;  ///< Cfg_Fault.
    std::optional<core::Finding> not_supported;  ///< Not_Supported.
  };

  /// What has happened since the loop last cleared it.
  struct alignas(4) News {
    bool good_frame;       ///< One with a good checksum, for any station.
    bool unchecked_frame;  ///< A token or a short acknowledgement.
    bool master_heard;
    bool faults_checked;  ///< So Faults may have changed.
    uint16_t received;
    uint16_t cyclic;  ///< Those of the received that were a Data_Exchange.
    uint16_t damaged;
    uint16_t overruns;
    uint16_t unexpected;
    uint8_t refused_requests;
    uint8_t refused_configurations;
  };

  /// Bits of the extended diagnosis.
  enum DriveLink : uint8_t { kLinkUp = 0, kTemporarilyLost = 1, kPermanentlyLost = 2 };

  // The receive path.

  /// A request may be given only while this is true, so that no event is ever lost.
  bool has_room() const { return queued_ - taken_ < events_.size(); }
  /// Returns the reply, which stays as it is until the next request.
  Bytes serve(const Request& request);
  void serve_unacknowledged(const Request& request);
  /// All that a repeated request does.
  void retrigger_watchdog(const Route& route);
  uint8_t min_tsdr() const { return min_tsdr_; }

  // The loop, with the port paused.

  /// Ends all connections, and forgets the faults.
  void restart(bool dpv1);
  /// Lets go of the master.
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
  const Faults& faults() const { return faults_; }
  Mailboxes& mailboxes() { return mailboxes_; }

  News news{};

 private:
  // A function for each of DP's services.
  Bytes data_exchange(const Request& request);
  Bytes slave_diagnosis(const Request& request);
  void set_parameters(const Request& request);
  void check_configuration(const Request& request);
  void global_control(uint8_t command);
  Bytes get_configuration(const Request& request);
  Bytes read_inputs_or_outputs(const Request& request);
  Bytes open_class2(const Request& request);
  Bytes forward_to_mailbox(const Request& request);

  /// False if the parameters are refused.
  bool lock(const Request& request, uint8_t status);
  /// Shows `fault` in the diagnosis, and lets go of the master.
  void turn_away(std::optional<core::Finding>& fault, const core::Finding& why);
  Bytes post(const Request& request, Mailbox& mailbox);

  MutableBytes reply_data() { return MutableBytes(reply_.bytes).subspan(kSapDataAt); }
  /// Of the first `size` bytes of reply_data().
  Bytes reply(const Request& request, size_t size) {
    return wrap_reply(reply_.bytes, request.route, size);
  }
  Bytes refuse(const Request& request, Outcome outcome = Outcome::kNoService);

  void end_exchange();
  void pass_outputs();
  void clear_outputs(Event::Kind why);
  void queue(Event::Kind kind, bool keep_last);
  const ShortFrame& inputs() const { return frozen_ ? frozen_inputs_ : inputs_; }

  Connection connection_;
  bool dpv1_ = false;
  bool diagnosis_changed_ = false;
  // The modes of Global_Control.
  bool cleared_ = false;
  bool frozen_ = false;
  bool synchronised_ = false;
  bool held_back_ = false;  ///< Outputs have come that wait for a Sync.
  DriveLink drive_link_ = kLinkUp;
  uint8_t min_tsdr_ = kLeastTsdr;
  // How many events there have been, and how many the loop has had.
  uint32_t queued_ = 0;
  uint32_t taken_ = 0;
  Event last_{};  ///< Its outputs are those in force.
  Parameterisation parameters_;
  ShortFrame reply_{};
  alignas(4) Outputs received_{};
  ShortFrame inputs_{};
  ShortFrame frozen_inputs_{};
  std::array<Event, 8> events_{};
  Faults faults_;
  Mailboxes mailboxes_{};
};

}  // namespace slot51::profibus
