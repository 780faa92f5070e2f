#include "protocols/ethercat/bus.hpp"

#include <utility>

#include "protocols/ethercat/object_table.hpp"

namespace slot51::ethercat {
namespace {

using namespace hal::esc;
using hal::Colour;
using link::Pattern;

/// The link and the PDI watchdog raise no event. Looking at them also feeds that watchdog.
constexpr Duration kLookInterval = 10ms;
constexpr Duration kTrafficShown = 200ms;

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
      machine_({esc, core.group51(), dictionary_, mailbox_, server_, exchange_}),
      application_(core,
                   {.module_name = identity::kEtherCatModuleName, .serial_number = serial_number}),
      dictionary_(application_, kObjects, objects_),
      mailbox_(esc, core.diagnostics()),
      server_(mailbox_, dictionary_, core.diagnostics()),
      exchange_(esc, application_, objects_) {
  machine_.start();
}

void Bus::configure(Instant /*now*/) {
  // The profile and the dimension factor may change, which the master's outputs must not outlast.
  machine_.fall_back(State::kPreOp, StatusCode::kNeedsPreOp);
  application_.configure();
  const uint16_t mode = core_.group51()[cia301::kModeSetting];
  machine_.bad_settings = mode > 1;
  if (machine_.bad_settings) {
    core_.group51().note("51.02 = %d is neither 0 (DSP 402) nor 1 (ABB Drives)", mode);
  }
  look_.stop();
}

void Bus::serve_cyclic(Instant now) {
  if (!esc_.interrupting()) {
    return;
  }
  events_ = esc_.get(kAlEvents, 2);
  if (const StatusCode why = exchange_.serve(events_, now); why != StatusCode::kNone) {
    machine_.fall_back(State::kSafeOp, why);
  }
}

Instant Bus::poll(Instant now) {
  Pass pass(now);
  const uint32_t events = std::exchange(events_, 0);
  if ((events & ~uint32_t{kSync0Event | kWatchdogEvent}) != 0) {
    traffic_ = true;
  }
  if ((events & kAlControlEvent) != 0) {
    was_held_up_ = false;
    machine_.on_request(pass);
  }
  if ((events & (kActivationEvent | buffer_event(kRequests) | buffer_event(kReplies))) != 0) {
    machine_.on_sync_managers();
  }
  if (!core_.link().up()) {
    // Otherwise the master would go on reading the last status word of a drive that is gone.
    machine_.fall_back(State::kPreOp, StatusCode::kNoValidInputs);
  }
  machine_.poll(pass);
  report_errors();
  server_.poll(pass);
  if (!pass.runs(look_)) {
    look_around(pass);
  }
  exchange_.poll(pass);
  return esc_.interrupting() ? now : pass.due();
}

inline void Bus::report_errors() {
  uint16_t code = core_.link().up() ? 0 : kDriveLinkError;
  code = machine_.bad_settings ? kConfigurationError : code;
  application_.set_communication_error(code != 0);
  code = code != 0 ? code : application_.error_code();
  if (code != server_.emergencies().reported() && machine_.state() != State::kInit) {
    server_.emergencies().follow(code, application_.error_register());
  }
}

inline void Bus::look_around(Pass& pass) {
  pass.start(look_, kLookInterval);
  if (exchange_.sync_is_lost()) {
    ++core_.group51().counters().timeouts;
    machine_.fall_back(State::kSafeOp, StatusCode::kSyncLost);
  }
  // The master may clear the count, which puts the LED out.
  const auto expiries = static_cast<uint8_t>(esc_.get(kPdiWatchdogCount, 1));
  was_held_up_ = expiries != 0 && (was_held_up_ || expiries != pdi_expiries_);
  pdi_expiries_ = expiries;
  if (std::exchange(traffic_, false)) {
    pass.start(traffic_shown_, kTrafficShown);
  }

  const uint32_t ports = esc_.get(kDlStatus, 2);
  const link::Indication linked{
      Colour::kGreen, pass.runs(traffic_shown_) ? Pattern::kFlickering : Pattern::kSteady};
  status_.reachable = (ports & (kPort0Link | kPort1Link)) != 0;
  status_.leds = {};
  status_.leds.module = error_indication();
  status_.leds.network = run_indication(machine_.state());
  if ((ports & kPort0Link) != 0) {
    status_.leds.link = linked;
  }
  if ((ports & kPort1Link) != 0) {
    status_.leds.extra = linked;
  }
  status_.status =
      machine_.state() == State::kOp ? link::AdapterStatus::kOnLine : link::AdapterStatus::kOffLine;
  if (machine_.bad_settings) {
    status_.status = link::AdapterStatus::kConfigError;
  }
}

inline link::Indication Bus::error_indication() const {
  if (machine_.bad_settings) {
    return {Colour::kRed, Pattern::kFiveFlashes};
  }
  switch (machine_.error()) {
    case StatusCode::kNone:
      return {was_held_up_ ? Colour::kRed : Colour::kOff, Pattern::kSteady};
    case StatusCode::kWatchdog:
      return {Colour::kRed, Pattern::kTwoFlashes};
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
