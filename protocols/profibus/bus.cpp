#include "protocols/profibus/bus.hpp"

#include <algorithm>
#include <utility>

#include "protocols/profibus/conditions.hpp"
#include "protocols/profibus/settings.hpp"

namespace slot51::profibus {
namespace {

using core::Counter;
using core::Direction;
using hal::Colour;
using link::Pattern;
using profidrive::WordMap;
using Pause = hal::Rs485::Pause;

constexpr int kEventsInAPass = 9;  // A full queue, and one that comes meanwhile.
/// How often the inputs are built anew during data exchange, at the least.
constexpr Delay kInputInterval = 1ms;

Slave::DriveLink drive_link_of(link::LinkState state) {
  if (state == link::LinkState::kUp) {
    return Slave::kLinkUp;
  }
  return state == link::LinkState::kPermanentlyLost ? Slave::kPermanentlyLost
                                                    : Slave::kTemporarilyLost;
}

/// Makes `fault`, if there is one, the only condition of its `kind` that stands.
void show_fault(core::Diagnostics& diagnostics, std::span<const core::Condition* const> kind,
                const std::optional<core::Finding>& fault) {
  for (const core::Condition* each : kind) {
    if (fault && fault->condition == each) {
      diagnostics.raise(*fault);
    } else {
      diagnostics.clear(*each);
    }
  }
}

/// The RPBA-01's Error LED flashes faster for the graver faults.
Pattern error_pattern(const core::Diagnostics& diagnostics) {
  if (diagnostics.has(condition::kNoBaudRate)) {
    return Pattern::kFlashing4Hz;
  }
  const auto stands = [&](const core::Condition* each) { return diagnostics.has(*each); };
  return std::ranges::any_of(condition::kParameterFaults, stands) ? Pattern::kFlashing2Hz
                                                                  : Pattern::kFlashing;
}

}  // namespace

Bus::Bus(core::Core& core, hal::Rs485& port, const hal::Switches& switches)
    : core_(core),
      port_(port),
      switches_(switches),
      device_(core),
      link_(port, slave_),
      acyclic_{Acyclic(device_), Acyclic(device_), Acyclic(device_)} {}

void Bus::configure(Instant /*now*/) {
  core::Group51& group51 = core_.group51();
  uint8_t address = switches_.address();
  if (address != 0) {
    group51.show(kNodeAddress, address);
  } else {
    address = static_cast<uint8_t>(group51[kNodeAddress]);
  }
  WordMap::Words outputs{};
  WordMap::Words inputs{};
  for (size_t word = WordMap::kFixedWords; word < profidrive::kMaxWords; ++word) {
    outputs[word] = group51[setting_of(Direction::kOutput, word)];
    inputs[word] = group51[setting_of(Direction::kInput, word)];
  }
  device_.words().assign(outputs, inputs);
  mapping_checked_ = false;

  // A master stays if it can: it may have asked for the refresh, and be waiting for the answer. Its
  // control word then keeps coming, so there is no start to disarm.
  const bool dpv1 = group51[kDpMode] != 0;
  if (address != link_.address() || dpv1 != slave_.dpv1()) {
    device_.live.address = address;
    const Pause pause(port_);
    link_.set_address(address);
    link_.forget_reply();
    slave_.restart(dpv1);
  }
}

void Bus::poll(Pass& pass) {
  pass.wake_by(port_.poll(pass.now()));
  device_.poll(pass);
  const Slave::News news = take_news(pass);
  // If there is a master after an exchange has ended, it has only just sent its parameters.
  const bool master_heard = take_events(pass) || news.master_heard;
  if (master_heard && connection_.master != kNoStation && cyclic_.watchdog_ms() != 0) {
    pass.start(watchdog_, cyclic_.watchdog_ms() * Delay{1ms});
  }

  // Noise at a wrong rate can pass for a token, so those only confirm a rate that has been found.
  // While a master has this slave, the rate stays however long it is silent.
  rates_.poll(
      pass, port_,
      news.good_frame || (news.unchecked_frame && rates_.is_found()) || watchdog_.running());
  device_.live.rate = rates_.found();
  device_.live.ppo_type = connection_.ppo.type;

  cyclic_.poll();
  poll_channels(pass);
  if (connection_.configured()) {
    publish_inputs();
    pass.wake_within(kInputInterval);
  }

  count(news);
  if (news.faults_checked) {
    report_faults();
  }
  report_connection();
  report_mapping();
}

Slave::News Bus::take_news(Pass& pass) {
  const Slave::DriveLink drive_link = drive_link_of(core_.link().state());
  bool expired = pass.expires(watchdog_);
  Slave::News news;
  {
    const Pause pause(port_);
    expired = expired && !slave_.news.master_heard;
    if (expired) {
      link_.forget_reply();
      slave_.release();
    }
    slave_.set_drive_link(drive_link);
    news = std::exchange(slave_.news, {});
  }
  if (expired) {
    core_.diagnostics().count(Counter::kMasterTimeouts);
    core_.diagnostics().raise(condition::kWatchdogExpired, {cyclic_.watchdog_ms()});
  }
  return news;
}

bool Bus::take_events(Pass& pass) {
  using Kind = Slave::Event::Kind;
  bool ended = false;
  Parameterisation parameters;
  for (int count = 0; count < kEventsInAPass; ++count) {
    Slave::Event event;
    {
      const Pause pause(port_);
      connection_ = slave_.connection();
      const Slave::Event* oldest = slave_.take();
      if (oldest == nullptr) {
        return ended;
      }
      event = *oldest;
      if (event.kind == Kind::kExchangeEnded) {
        parameters = slave_.parameters();
      }
    }
    if (event.kind == Kind::kOutputs) {
      cyclic_.take_outputs(event, pass.now());
    } else if (event.kind == Kind::kClear) {
      cyclic_.take_clear(event, pass.now());
    } else {
      ended = true;
      watchdog_.stop();
      cyclic_.end(parameters, pass.now());
      if (connection_.master != kNoStation) {
        cyclic_.use_operation_mode();
      }
    }
  }
  pass.again();
  return ended;
}

void Bus::poll_channels(Pass& pass) {
  // A master that has PKW writes through that alone.
  const bool may_write = !connection_.configured() || connection_.ppo.pkw_size == 0;
  for (size_t index = 0; index < acyclic_.size(); ++index) {
    Mailbox& mailbox = slave_.mailboxes()[index];
    {
      const Pause pause(port_);
      acyclic_[index].synchronise(pass, mailbox);
    }
    acyclic_[index].poll(pass, mailbox, may_write);
  }
}

void Bus::publish_inputs() {
  const Ppo& ppo = connection_.ppo;
  const Route route{device_.live.address, connection_.master, kDefaultSap, kDefaultSap};
  Slave::ShortFrame frame{};
  cyclic_.read_inputs(ppo, MutableBytes(frame.bytes).subspan(kDataAt, ppo.size));
  frame.size = static_cast<uint8_t>(wrap_reply(frame.bytes, route, ppo.size).size());
  const Pause pause(port_);
  slave_.publish(frame, connection_.epoch);
  connection_.state = slave_.connection().state;
}

void Bus::count(const Slave::News& news) {
  core::Diagnostics& diagnostics = core_.diagnostics();
  diagnostics.count(Counter::kCyclicTelegrams, news.cyclic);
  diagnostics.count(Counter::kRequests, static_cast<uint16_t>(news.received - news.cyclic));
  diagnostics.count(Counter::kRefusedRequests, news.refused_requests);
  diagnostics.count(Counter::kRefusedConfigurations, news.refused_configurations);
  diagnostics.count(Counter::kDamagedFrames, news.damaged);
  diagnostics.count(Counter::kOverruns, news.overruns);
  diagnostics.count(Counter::kUnexpectedFrames, news.unexpected);
}

void Bus::report_faults() {
  Slave::Faults faults;
  {
    const Pause pause(port_);
    faults = slave_.faults();
  }
  core::Diagnostics& diagnostics = core_.diagnostics();
  show_fault(diagnostics, condition::kConfigurationFaults, faults.configuration);
  show_fault(diagnostics, condition::kParameterFaults, faults.parameters);
  show_fault(diagnostics, condition::kNotSupportedFaults, faults.not_supported);
}

void Bus::report_connection() {
  core::Diagnostics& diagnostics = core_.diagnostics();
  diagnostics.set(condition::kNoBaudRate, rates_.failed());
  diagnostics.set(condition::kExchanging, connection_.exchanging(),
                  {connection_.master, connection_.ppo.type});
  if (connection_.exchanging()) {
    diagnostics.clear(condition::kWatchdogExpired);
    diagnostics.clear(condition::kExchangeEnded);
  }
  core_.group51().show(kBaudRate, rates_.last_kbps());
  core_.group51().show(kPpoType, connection_.ppo.type);
}

void Bus::report_mapping() {
  // The answer can change only until the drive has given its own on the map.
  const bool in_force = core_.telegram_map().in_force();
  if (std::exchange(mapping_checked_, in_force) && in_force) {
    return;
  }
  for (size_t word = WordMap::kFixedWords; word < profidrive::kMaxWords; ++word) {
    for (const Direction direction : {Direction::kOutput, Direction::kInput}) {
      if (!device_.words().usable(direction, word)) {
        core_.diagnostics().raise(core::condition::kUnmappableSetting,
                                  {link::setting_parameter(setting_of(direction, word)),
                                   device_.words().target(direction, word)});
        return;
      }
    }
  }
  core_.diagnostics().clear(core::condition::kUnmappableSetting);
}

core::BusStatus Bus::status() const {
  const core::Diagnostics& diagnostics = core_.diagnostics();
  core::BusStatus status{.reachable = !rates_.failed(), .leds = {}};
  status.leds.module = core::module_indication(core_, false);
  if (connection_.exchanging()) {
    status.status = link::AdapterStatus::kOnLine;
    status.leds.network.colour = Colour::kGreen;
  } else {
    status.leds.link.colour = Colour::kRed;
  }
  if (diagnostics.has(core::Severity::kConfigError)) {
    status.status = link::AdapterStatus::kConfigError;
    status.leds.extra = {Colour::kRed, error_pattern(diagnostics)};
  }
  return status;
}

}  // namespace slot51::profibus
