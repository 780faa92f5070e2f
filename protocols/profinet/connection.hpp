#pragma once

#include "protocols/profinet/alarms.hpp"
#include "protocols/profinet/device.hpp"
#include "protocols/profinet/telegram.hpp"

namespace slot51::profinet {

/// The controller's connection, from its Connect to its end. The device's RealConfig has been
/// adapted to it.
class Connection {
 public:
  enum class Phase : uint8_t {
    kParameters,   ///< Until PrmEnd, with which the controller ends its start-up records.
    kConfiguring,  ///< Until the next pass, which builds the mapping.
    kMapping,      ///< Until the drive has taken up the mapping.
    kReady,        ///< Until the controller has confirmed our call of ApplicationReady.
    kData,
  };

  /// `relation` must outlive this. `address` is the controller's.
  Connection(Device& device, const Relation& relation, const ExpectedConfig& config,
             uint32_t address);
  Connection(const Connection&) = delete;

  // Cyclic data.

  /// A cyclic frame to the device's own address. Returns what it counts as.
  Counter consume(const Frame& frame, Instant now);
  /// Sends the input frame if that is due.
  void provide(Instant now);
  /// Asks for the passes that the inputs and the watchdog need.
  void schedule(Pass& pass) const;

  // All else.

  /// PrmEnd. False if it is out of turn.
  bool end_parameters();
  /// Group 51 has new settings.
  void configure();
  /// The controller's answer to a call of ours. False if none was awaited.
  bool take_answer(const rpc::Packet& packet);
  void poll();
  bool awaits_drive() const { return mapping_unchecked_; }
  /// Why it has to end, or kOk.
  Status failure() const;
  /// Tells the controller and the drive, and undoes what the connection has put in force.
  void close(Status reason);

  uint32_t address() const { return address_; }
  Phase phase() const { return phase_; }
  /// The watchdog has taken over from the timeout between calls.
  bool is_cyclic() const { return phase_ == Phase::kData && consumer_.has_begun(); }
  bool plc_runs() const { return phase_ == Phase::kData && consumer_.plc_runs(); }
  /// The controller expects just this submodule.
  bool owns(const Submodule& submodule) const;

  const ExpectedConfig& config() const { return config_; }
  const Provider& provider() const { return provider_; }
  const Consumer& consumer() const { return consumer_; }
  Alarms& alarms() { return alarms_; }
  Telegram& telegram() { return telegram_; }

 private:
  Diagnoses own_diagnoses() const;
  void set_input_statuses(const Diagnoses& own);
  void report_connected();
  void report_progress();
  bool confirms_ready(const rpc::Packet& packet) const;
  void call_ready();

  Phase phase_ = Phase::kParameters;
  Consumer::Outputs outputs_ = Consumer::Outputs::kNone;  ///< Of the last frame in Phase::kData.
  bool reported_ = false;  ///< That is left to poll(), as the constructor's pass is a long one.
  bool mapping_unchecked_ = false;
  bool ready_refused_ = false;
  Timer next_call_;
  Device& device_;
  const Relation& relation_;
  uint32_t address_;
  Uuid activity_;  ///< Of our call to the controller.
  Consumer consumer_;
  Telegram telegram_;
  Alarms alarms_;
  ExpectedConfig config_;
  Provider provider_;
};

}  // namespace slot51::profinet
