#include "protocols/ethercat/bus.hpp"

#include <utility>

#include "protocols/ethercat/conditions.hpp"
#include "protocols/ethercat/object_table.hpp"

namespace slot51::ethercat {
namespace {

using namespace hal::esc;
using hal::Colour;
using link::Pattern;

/// The link and the PDI watchdog raise no event, so their registers are read this often. That also
/// feeds the watchdog.
constexpr Duration kRegisterPollInterval = 10ms;
constexpr Duration kTrafficShown = 200ms;

// The emergency codes of the adapter's own errors.
constexpr uint16_t kConfigurationError = 0x6330;
constexpr uint16_t kDriveLinkError = 0x7500;

link::Indication run_indication(State state) {
  switch (state) {
    case State::kPreOp:
      return {Colour::kGreen, Pattern::kBlinking};
    case State::kSafeOp:
      return {Colour::kGreen, Pattern::kOneFlash};
    case State::kOp:
      return {Colour::kGreen, Pattern::kSteady};
    default:
      return {};
  }
}

}  // namespace

Bus::Bus(core::Core& core, hal::Esc& esc, uint32_t serial_number)
    : core_(core),
      esc_(esc),
      pdi_expiries_(static_cast<uint8_t>(esc.get(kPdiWatchdogCount, 1))),
      application_(core,
                   {.module_name = identity::kEtherCatModuleName, .serial_number = serial_number}),
      dictionary_(application_, kObjects, objects_),
      mailbox_(esc, core.diagnostics()),
      server_(mailbox_, dictionary_, core.diagnostics()),
      setup_(esc, application_, objects_),
      exchange_(esc, core, setup_, objects_.sync),
      machine_({esc, core.diagnostics(), dictionary_, mailbox_, server_, setup_, exchange_}) {}

void Bus::configure(Instant now) {
  // The profile and the dimension factor may change, and with them what the outputs mean.
  machine_.fall_back(State::kPreOp, {StatusCode::kNeedsPreOp, condition::kRefreshed});
  core_.master().watch_client(core::ClientWatch::kNever, {}, now);
  application_.configure();
  const uint16_t mode = core_.group51()[cia301::kModeSetting];
  core_.diagnostics().set(condition::kUnknownProfile, mode > 1,
                          {link::setting_parameter(cia301::kModeSetting), mode});
  register_poll_.stop();
}

void Bus::serve_cyclic(Pass& pass) {
  if (!esc_.interrupting()) {
    return;
  }
  events_ = esc_.get(kAlEvents, 2);
  if (!exchange_.serve(events_, pass.now())) {
    lose_master({StatusCode::kWatchdog, condition::kWatchdogExpired});
  }
}

void Bus::lose_master(const AlError& why) {
  core_.diagnostics().count(core::Counter::kMasterTimeouts);
  machine_.fall_back(State::kSafeOp, why);
}

void Bus::poll(Pass& pass) {
  const uint32_t events = std::exchange(events_, 0);
  if ((events & ~uint32_t{kSync0Event | kWatchdogEvent}) != 0) {
    traffic_ = true;
  }
  if ((events & kAlControlEvent) != 0) {
    core_.diagnostics().clear(condition::kPdiWatchdogExpired);
    machine_.on_request(pass);
  }
  if ((events & (kActivationEvent | buffer_event(kRequests) | buffer_event(kReplies))) != 0) {
    machine_.on_sync_managers();
  }
  if (!core_.link().up()) {
    // Otherwise the master would go on reading the last status word of a drive that is gone.
    machine_.fall_back(State::kPreOp, {StatusCode::kNoValidInputs, condition::kDriveSilent});
  }
  machine_.poll(pass);
  report_errors();
  server_.poll(pass);
  if (!pass.runs(register_poll_)) {
    poll_registers(pass);
  }
  exchange_.poll(pass);
  if (esc_.interrupting()) {
    pass.again();
  }
}

/// An error of the adapter's own comes before the drive's.
void Bus::report_errors() {
  uint16_t own = core_.link().up() ? 0 : kDriveLinkError;
  if (core_.diagnostics().has(condition::kUnknownProfile)) {
    own = kConfigurationError;
  }
  application_.set_communication_error(own != 0);
  const uint16_t code = own != 0 ? own : application_.error_code();
  cia301::EmergencyQueue& emergencies = server_.emergencies();
  if (code != emergencies.reported() && machine_.state() != State::kInit) {
    emergencies.follow(code, application_.error_register());
  }
}

void Bus::poll_registers(Pass& pass) {
  pass.start(register_poll_, kRegisterPollInterval);
  if (exchange_.sync_is_lost()) {
    lose_master({StatusCode::kSyncLost, condition::kSync0Lost});
  }
  // A count that has gone back to 0 has been cleared by the master.
  const auto expiries = static_cast<uint8_t>(esc_.get(kPdiWatchdogCount, 1));
  if (expiries != std::exchange(pdi_expiries_, expiries)) {
    core_.diagnostics().set(condition::kPdiWatchdogExpired, expiries != 0);
  }
  if (std::exchange(traffic_, false)) {
    pass.start(traffic_shown_, kTrafficShown);
  }
  update_status(esc_.get(kDlStatus, 2), pass.runs(traffic_shown_));
}

void Bus::update_status(uint32_t dl_status, bool traffic) {
  const auto link_indication = [&](uint16_t port) {
    return (dl_status & port) == 0 ? link::Indication{}
                                   : link::Indication{Colour::kGreen, traffic ? Pattern::kFlickering
                                                                              : Pattern::kSteady};
  };
  status_.reachable = (dl_status & (kPort0Link | kPort1Link)) != 0;
  core_.diagnostics().set(condition::kNoLink, !status_.reachable);
  status_.leds = {.module = error_indication(),
                  .network = run_indication(machine_.state()),
                  .link = link_indication(kPort0Link),
                  .extra = link_indication(kPort1Link)};
  if (core_.diagnostics().has(condition::kUnknownProfile)) {
    status_.status = link::AdapterStatus::kConfigError;
  } else if (machine_.state() == State::kOp) {
    status_.status = link::AdapterStatus::kOnLine;
  } else {
    status_.status = link::AdapterStatus::kOffLine;
  }
}

link::Indication Bus::error_indication() const {
  const core::Diagnostics& diagnostics = core_.diagnostics();
  if (diagnostics.has(condition::kUnknownProfile)) {
    return {Colour::kRed, Pattern::kFiveFlashes};
  }
  switch (machine_.error()) {
    case StatusCode::kNone:
      return {diagnostics.has(condition::kPdiWatchdogExpired) ? Colour::kRed : Colour::kOff,
              Pattern::kSteady};
    case StatusCode::kWatchdog:
      return {Colour::kRed, Pattern::kTwoFlashes};
    // The slave has left its state by itself.
    case StatusCode::kNoValidInputs:
    case StatusCode::kNeedsPreOp:
    case StatusCode::kSyncLost:
    case StatusCode::kRestarted:
      return {Colour::kRed, Pattern::kOneFlash};
    default:
      return {Colour::kRed, Pattern::kBlinking};
  }
}

}  // namespace slot51::ethercat
