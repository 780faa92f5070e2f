#pragma once

#include "hal/support/timer.hpp"
#include "protocols/cip/device.hpp"

namespace slot51::devicenet {

/// The bits of an allocation choice, by which a master names the connections that it wants.
enum Choice : uint8_t {
  kExplicitChoice = 0x01,
  kPollChoice = 0x02,
  kChangeOfStateChoice = 0x10,
  kCyclicChoice = 0x20,
  kNoAcksChoice = 0x40,
  kProducerChoices = kChangeOfStateChoice | kCyclicChoice,
  kIoChoices = kPollChoice | kProducerChoices,
  kAllChoices = kExplicitChoice | kIoChoices | kNoAcksChoice,
};

enum ConnectionInstance : uint8_t {
  kExplicitInstance = 1,
  kConsumerInstance = 2,
  kProducerInstance = 4,
};

struct Connection {
  /// As the Connection object's first attribute has them.
  enum class State : uint8_t {
    kAbsent = 0,
    kConfiguring = 1,
    kEstablished = 3,
    kTimedOut = 4,
    kDeferredDelete = 5,
  };

  bool established() const { return state == State::kEstablished; }
  bool timed_out() const { return state == State::kTimedOut; }
  /// For a state in which the watchdog does not run.
  void enter(State next);
  /// Restarts the watchdog, which runs for four times the expected packet rate.
  void feed(Instant now);

  ConnectionInstance instance;
  State state = State::kAbsent;
  uint16_t packet_rate_ms = 0;  ///< The expected packet rate. With 0 there is no watchdog.
  uint32_t watchdog_ms = 0;     ///< As it was last started.
  Instant deadline = kNever;
};

/// The predefined master/slave connection set: who owns it, and its watchdogs.
class Connections {
 public:
  /// As the DeviceNet object shows it.
  static constexpr uint8_t kNoMaster = 255;

  explicit Connections(cip::Device& device) : device_(device) {}

  // The DeviceNet object's two services.
  cip::Status allocate(cip::Call& call);
  cip::Status release(cip::Call& call);

  void release(uint8_t choice);
  /// For a node that has left the bus, whose own condition is the cause.
  void drop_all();
  /// A master that sets the rate of an I/O connection establishes it by that.
  void set_packet_rate(Connection& connection, uint16_t rate_ms, Instant now);
  /// Times out those whose watchdog has expired.
  void supervise(Instant now);
  /// Call at the end of each pass, when the watchdogs have been fed.
  void poll(Pass& pass);

  uint8_t choice() const { return choice_; }
  uint8_t master() const { return master_; }
  bool chosen(Choice choice) const { return (choice_ & choice) != 0; }
  /// The master's outputs get an answer: inputs if they are polled, or else an acknowledgement.
  bool answers_outputs() const { return chosen(kPollChoice) || !chosen(kNoAcksChoice); }
  bool any_timed_out() const { return consumer.timed_out() || producer.timed_out(); }

  Connection messaging{kExplicitInstance};
  /// It takes the outputs, whether they are polled or sent on a change or cyclically.
  Connection consumer{kConsumerInstance};
  /// It sends the inputs on a change of state or cyclically.
  Connection producer{kProducerInstance};
  /// The explicit connection outlasts its timeout while an I/O connection stands.
  bool defer_delete = false;
  /// The least time between two of the producer's messages.
  uint16_t inhibit_time_ms = 0;

 private:
  cip::Status check_choice(cip::Call& call, uint8_t choice, uint32_t sender) const;
  void time_out(Connection& connection);
  void update();
  void forget_timeout();
  const Connection* unsupervised_controller() const;

  cip::Device& device_;
  uint8_t choice_ = 0;
  uint8_t master_ = kNoMaster;
};

}  // namespace slot51::devicenet
