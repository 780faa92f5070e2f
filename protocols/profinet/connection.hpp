#pragma once

#include "protocols/profinet/alarms.hpp"
#include "protocols/profinet/device.hpp"
#include "protocols/profinet/telegram.hpp"

namespace slot51::profinet {

/// The controller's connection, from its Connect to its end. The inventory has been adapted to it.
class Connection {
 public:
  enum class Phase : uint8_t {
    kParameters,  ///< Until PrmEnd.
    kMapping,     ///< Until the drive has taken up the mapping.
    kReady,       ///< Until the controller has confirmed ApplicationReady.
    kData,
  };

  /// `relation` must outlive this.
  Connection(Device& device, const Relation& relation, const Plan& plan, uint32_t address);
  Connection(const Connection&) = delete;

  /// A cyclic frame to the device's own address. False if it is dropped.
  bool consume(const Frame& frame, const Instant& now);
  /// Sends the input frame if that is due.
  void provide(Instant now);
  /// When the cyclic data next needs a pass of the loop.
  Instant due(Instant now) const;
  bool watchdog_expired(Instant now) const { return now >= consumer_.deadline(); }

  /// False if it is out of turn.
  bool end_parameters();
  /// Group 51 has new settings.
  void configure();
  /// The controller's answer to a call of ours. False if it is dropped.
  bool take_answer(const rpc::Header& header, Reader& body);
  /// All but the cyclic data. True if it waits for the drive.
  bool poll();

  /// Why it has to end, or kOk.
  Status failure() const;

  Phase phase() const { return phase_; }
  /// The watchdog has taken over from the supervision of the calls.
  bool is_cyclic() const { return phase_ == Phase::kData && consumer_.has_begun(); }
  bool plc_runs() const { return phase_ == Phase::kData && consumer_.plc_runs(); }
  /// A submodule is not as expected, or a word cannot be mapped.
  bool misconfigured() const { return differs_ || bad_mapping_; }
  /// The controller expects just this submodule.
  bool owns(const Submodule& submodule) const;

  const Plan& plan() const { return plan_; }
  const Provider& provider() const { return provider_; }
  const Consumer& consumer() const { return consumer_; }
  Alarms& alarms() { return alarms_; }
  Telegram& telegram() { return telegram_; }

 private:
  void announce();
  void call_ready();

  Phase phase_ = Phase::kParameters;
  bool announced_ = true;  ///< True at first, so that the constructor's poll() skips announce().
  bool differs_ = false;
  bool bad_mapping_ = false;
  bool mapping_unchecked_ = false;
  bool refused_ = false;  ///< The controller has not confirmed ApplicationReady.
  Timer next_call_;
  Device& device_;
  const Relation& relation_;
  uint32_t address_;
  Uuid activity_;
  Consumer consumer_;
  Telegram telegram_;
  Alarms alarms_;
  Plan plan_;
  Provider provider_;
};

}  // namespace slot51::profinet
