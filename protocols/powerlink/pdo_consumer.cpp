#include "protocols/powerlink/pdo_consumer.hpp"

#include <utility>

#include "protocols/powerlink/conditions.hpp"

namespace slot51::powerlink {
namespace {

/// Mappings are compatible if their versions agree in the upper four bits.
constexpr uint32_t main_version(uint32_t version) { return version >> 4; }

}  // namespace

void PdoConsumer::take(const DataLink::Received& frame, Instant now) {
  const Result<Pdo, FrameError> pdo = parse_pdo(frame.kept(), frame.size);
  if (pdo && !pdo->ready) {
    set_flaw(&condition::kOutputsNotReady);
    core_.master().connection_ended(core::Controller::kCyclic);
  } else if (!pdo || pdo->payload.size() < objects_.mapping().size(core::Direction::kOutput)) {
    refuse(ErrorCode::kShortPdo, condition::kOutputsTooShort);
  } else if (main_version(pdo->version) != main_version(objects_[kRxVersion])) {
    refuse(ErrorCode::kMappingVersion, condition::kWrongMappingVersion);
  } else {
    set_flaw(nullptr);
    recorded_.reset();
    application_.set_communication_error(false);
    core_.master().watch_outputs(timeout(), now);
    core_.master().outputs(pdo->payload, now);
  }
}

void PdoConsumer::stop() {
  set_flaw(nullptr);
  recorded_.reset();
  core_.master().connection_ended(core::Controller::kCyclic);
}

void PdoConsumer::refuse(ErrorCode error, const core::Condition& condition) {
  set_flaw(&condition);
  if (std::exchange(recorded_, error) != error) {
    errors_.record(error);
  }
  application_.set_communication_error(true);
  core_.diagnostics().count(core::Counter::kWrongOutputs);
  core_.master().connection_ended(core::Controller::kCyclic);
}

void PdoConsumer::set_flaw(const core::Condition* flaw) {
  if (flaw == flaw_) {
    return;
  }
  if (flaw_ != nullptr) {
    core_.diagnostics().clear(*flaw_);
  }
  flaw_ = flaw;
  if (flaw_ != nullptr) {
    core_.diagnostics().raise(*flaw_);
  }
}

/// A PReq needs none, as CycleWatch misses it. Another node's PRes may be missing as often in a row
/// as a PReq may.
Duration PdoConsumer::timeout() const {
  if (objects_[kProducer] == 0) {
    return {};
  }
  const uint32_t threshold = objects_.values()[kLossOfPreq + kThreshold];
  const uint64_t misses = (uint64_t{threshold} + kErrorWeight - 1) / kErrorWeight;
  return misses == 0
             ? Duration{}
             : objects_.cycle() * static_cast<uint32_t>(misses) + soc_tolerance(objects_.values());
}

}  // namespace slot51::powerlink
