#include "protocols/profibus/bus.hpp"

#include <cstring>
#include <utility>

#include "protocols/profibus/settings.hpp"

namespace slot51::profibus {
namespace {

using hal::Colour;
using link::LinkState;
using link::Pattern;
using profidrive::Mode;
using Kind = Slave::Event::Kind;
using Pause = hal::Rs485::Pause;

constexpr std::array<uint8_t, 4> kRampStop{0x04, 0x7E, 0, 0};  // OFF1, and a reference of 0.
constexpr int kEventsInAPass = 8;
/// How often the inputs are built anew during data exchange, at the least.
constexpr Duration kInputInterval = 1ms;

}  // namespace

Bus::Bus(core::Core& core, hal::Rs485& port, const hal::Switches& switches)
    : core_(core),
      panel_(core.group51()),
      port_(port),
      switches_(switches),
      device_(core),
      link_(port, slave_),
      acyclic_{Acyclic(device_), Acyclic(device_), Acyclic(device_)} {}

void Bus::configure(Instant /*now*/) {
  uint8_t address = switches_.address();
  if (address != 0) {
    panel_.show(kNodeAddress, address);
  } else {
    address = static_cast<uint8_t>(panel_[kNodeAddress]);
  }
  profidrive::WordMap::Words outputs{};
  profidrive::WordMap::Words inputs{};
  for (size_t word = profidrive::WordMap::kFixedWords; word < profidrive::kMaxWords; ++word) {
    outputs[word] = panel_[setting_of(core::Direction::kOutput, word)];
    inputs[word] = panel_[setting_of(core::Direction::kInput, word)];
  }
  device_.words().assign(outputs, inputs);
  bad_mapping_ = 0;

  // Otherwise the master stays: it may be the one who asked for the refresh, and awaits the answer.
  const bool dpv1 = panel_[kDpMode] != 0;
  if (address != link_.address() || dpv1 != slave_.dpv1()) {
    device_.live.address = address;
    const Pause pause(port_);
    link_.set_address(address);
    link_.forget_reply();
    slave_.restart(dpv1);
  }
}

Instant Bus::poll(Instant now) {
  Pass pass(now);
  pass.wake_by(port_.poll(pass.now()));
  device_.poll(pass);
  Slave::News news = take_news(pass);

  Slave::Event event;
  for (int left = kEventsInAPass; take(event);) {
    if (event.kind == Kind::kBreak) {
      on_break(pass);
      news.master_heard = true;  // If there is one now, it is new.
    } else {
      on_cyclic_data();
      if (event.kind == Kind::kOutputs) {
        on_outputs(event, now);
      } else {
        on_clear(event, now);
      }
    }
    if (left-- == 0) {
      pass.again();
      break;
    }
  }
  if (news.master_heard && connection_.master != kNoStation && parameters_.watchdog_ms != 0) {
    pass.start(watchdog_, parameters_.watchdog_ms * Delay{1ms});
  }

  // While a master has this slave, the rate stays however long it is silent.
  rates_.poll(pass, port_,
              news.frames || (news.traffic && rates_.is_found()) || watchdog_.running());
  device_.live.rate = rates_.found();
  device_.live.ppo_type = connection_.ppo.type;

  const bool configured = connection_.state > Slave::State::kWaitConfiguration;
  pkw_.poll();
  Mailbox* mailbox = slave_.mailboxes().data();
  for (Acyclic& acyclic : acyclic_) {
    {
      const Pause pause(port_);
      acyclic.meet(pass, *mailbox);
    }
    // A master that has PKW writes through that alone.
    acyclic.poll(pass, *mailbox++, !configured || connection_.ppo.pkw_size == 0);
  }
  if (configured) {
    publish_inputs();
    pass.wake_within(kInputInterval);
  }
  report(news);
  return pass.due();
}

inline Slave::News Bus::take_news(Pass& pass) {
  const LinkState drive = core_.link().state();
  const bool expired = pass.expires(watchdog_);
  const Pause pause(port_);
  if (expired && !slave_.news.master_heard) {
    ++panel_.counters().timeouts;
    slave_.news.complaint.pattern = "the watchdog of %d ms has expired";
    slave_.news.complaint.got = parameters_.watchdog_ms;
    link_.forget_reply();
    slave_.release();
  }
  slave_.set_drive_link(drive == LinkState::kUp                ? Slave::kLinkUp
                        : drive == LinkState::kPermanentlyLost ? Slave::kPermanentlyLost
                                                               : Slave::kTemporarilyLost);
  const Slave::News news = slave_.news;
  slave_.news = {};
  return news;
}

inline bool Bus::take(Slave::Event& event) {
  const Pause pause(port_);
  connection_ = slave_.connection();
  const Slave::Event* oldest = slave_.take();
  if (oldest == nullptr) {
    return false;
  }
  event = *oldest;
  if (event.kind == Kind::kBreak) {
    parameters_ = slave_.parameters();
  }
  return true;
}

inline void Bus::on_cyclic_data() {
  if (!exchanging_) {
    exchanging_ = true;
    bad_mapping_ = 0;  // So that its note is repeated after the one below.
    cut_off_ms_ = parameters_.user.cut_off_ms();
    panel_.note(parameters_.watchdog_ms != 0 && cut_off_ms_ != 0
                    ? "master %d exchanges PPO %d"
                    : "master %d exchanges PPO %d; with no watchdog or cut-off time "
                      "the motor runs on without it",
                connection_.master, connection_.ppo.type);
  }
}

inline void Bus::on_outputs(const Slave::Event& event, Instant now) {
  cleared_ = false;
  // The bytes past the telegram are zeros.
  if (parameters_.user.field(kIgnoreZeros) == 0 || event.outputs != Slave::Outputs{}) {
    device_.write_outputs({&event.outputs[event.pkw_size], event.pzd_size}, now);
  } else {
    core_.master().outputs_ignored(now);
  }
  if (event.pkw_size != 0) {
    pkw_.take(event.outputs);
  }
}

inline void Bus::on_clear(const Slave::Event& event, Instant now) {
  auto action = core::StopAction::hold();
  const uint8_t mode = parameters_.user.field(kFailSafeMode);
  if (std::exchange(cleared_, true)) {
    // It has been applied.
  } else if (mode == kFailSafeWords) {
    action = core::StopAction::substitute({parameters_.user.fail_safe_words(), event.pzd_size});
  } else if (mode == kStop && device_.mode() == Mode::kProfidrive) {
    action = core::StopAction::substitute(kRampStop);
  } else {
    panel_.note("the PLC has stopped; the drive keeps its last speed");
  }
  core_.master().plc_stopped(action, now);
}

inline void Bus::on_break(Pass& pass) {
  if (exchanging_) {
    panel_.note("data exchange has ended");
  }
  exchanging_ = cleared_ = false;
  watchdog_.stop();
  pkw_.forget();
  core_.master().outputs_ended(pass.now(), cut_off_ms_ * 1ms);
  if (connection_.master != kNoStation) {
    device_.use(parameters_.user.field(kVendorMode) != 0 ? Mode::kVendor : Mode::kProfidrive);
  }
}

inline void Bus::publish_inputs() {
  const Ppo& ppo = connection_.ppo;
  Slave::ShortFrame frame{};
  uint8_t* data = &frame.bytes[kDataAt];
  std::memcpy(data, pkw_.response().data(), ppo.pkw_size);
  // Zeros are better than the last words of a drive that may since have done anything.
  if (core_.link().up()) {
    device_.read_inputs({data + ppo.pkw_size, ppo.pzd_size()});
  }
  wrap_reply(frame.bytes.data(),
             {device_.live.address, connection_.master, kDefaultSap, kDefaultSap}, ppo.size);
  const Pause pause(port_);
  slave_.publish(frame, connection_.epoch);
  connection_.state = slave_.connection().state;
}

inline void Bus::report(const Slave::News& news) {
  panel_.counters().received += news.received;
  panel_.counters().refused += news.refused;
  panel_.counters().dropped += news.dropped;
  if (news.complaint.pattern != nullptr) {
    panel_.note(news.complaint.pattern, news.complaint.got, news.complaint.expected);
  }
  panel_.show(kBaudRate, rates_.last_kbps());
  panel_.show(kPpoType, connection_.ppo.type);

  const size_t before = std::exchange(bad_mapping_, 0);
  for (size_t setting = kPzd3Out; setting < kDpMode; ++setting) {
    if (!device_.words().usable(direction_of(setting), word_of(setting))) {
      bad_mapping_ = static_cast<uint8_t>(setting);
      if (setting != before) {
        panel_.note_unmappable(setting,
                               device_.words().target(direction_of(setting), word_of(setting)));
      }
      break;
    }
  }
}

core::BusStatus Bus::status() const {
  const link::Indication module = core::module_indication(core_, false);
  core::BusStatus status{.reachable = true, .leds = {}};
  status.leds.module = module;
  if (connection_.state == Slave::State::kDataExchange) {
    status.status = link::AdapterStatus::kOnLine;
    status.leds.network.colour = Colour::kGreen;
  } else {
    status.leds.link.colour = Colour::kRed;
  }
  if (rates_.failed()) {
    status.reachable = false;
    status.leds.extra.pattern = Pattern::kFlashing4Hz;
  } else if ((connection_.faults & Slave::kParameterFault) != 0) {
    status.leds.extra.pattern = Pattern::kFlashing2Hz;
  } else if ((connection_.faults & Slave::kConfigurationFault) != 0 || bad_mapping_ != 0) {
    status.leds.extra.pattern = Pattern::kFlashing;
  } else {
    return status;
  }
  status.status = link::AdapterStatus::kConfigError;
  status.leds.extra.colour = Colour::kRed;
  return status;
}

}  // namespace slot51::profibus
