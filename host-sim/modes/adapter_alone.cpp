// The adapter for a drive that is another program, on a pseudo-terminal: `run --drive-link`.

#include "host-sim/board/built_in_adapter.hpp"
#include "host-sim/board/link_port.hpp"
#include "host-sim/commission.hpp"
#include "host-sim/modes/adapter_half.hpp"
#include "host-sim/modes/flags.hpp"
#include "host-sim/modes/mode.hpp"
#include "host-sim/modes/start_up.hpp"
#include "host-sim/os/log.hpp"
#include "host-sim/panel/api.hpp"
#include "host-sim/text/escaping.hpp"
#include "host-sim/wording.hpp"

namespace slot51::sim {
namespace {

/// The bus's module, with factory values that select this bus in a drive that is new to it.
link::Hello module_selecting(const BusKind& bus) {
  link::Hello module = module_of(bus);
  if (bus.selector) {
    const size_t place = bus.selector->id - size_t{link::setting_parameter(link::kFirstSetting)};
    module.settings[place].factory = static_cast<uint16_t>(bus.selector->value);
  }
  return module;
}

class AdapterAlone final : public Mode {
 public:
  explicit AdapterAlone(const Options& options)
      : options_(options),
        bus_(find_bus(options.bus)),
        rate_(parse_baud(options.baud)),
        state_(options.state, find_model(options.drive), StateFolder::Part::kAdapter),
        half_(options, bus_, state_, make_board()),
        seen_{.path = options.drive_link} {}

  void start(const std::string& panel) override {
    port_.attach(open_pty(options_.drive_link, "--drive-link"));
    half_.start(options_);
    announce(std::string(bus_.title) + " adapter " + half_.cable().where() + ", drive link on " +
                 printable(options_.drive_link),
             {panel, "adapter"},
             {"the bus starts once a drive has come; for a simulated one, in another terminal:",
              "  slot51-sim run --adapter " + shell_word(options_.drive_link)});
  }

  // Its drive's time does not pause, and there are no steps to make up for.
  Duration longest_catch_up() const override { return Duration::max(); }

  void watch(Poller& poller) override {
    half_.cable().watch(poller);
    port_.watch(poller);
  }

  Instant pass(const Poller& poller, Instant now, const Pace& pace) override {
    now_ = now;
    half_.wire().advance(now);
    port_.fetch();
    half_.cable().service(poller, now);
    const Instant due = half_.host().poll(now);
    state_.poll();
    switch_power(now);
    look(now);
    // The adapter takes only so much input in one pass.
    return std::min(pace.next_pass(now, port_.has_input() ? now : due, Pace::Bus::kTimed),
                    half_.cable_deadline());
  }

  ApiReply serve(const std::string& method, const std::string& path,
                 const std::string& body) override {
    return serve_api(AdapterTarget{seen_, options_.bus, half_.wire(), outages_, now_}, method, path,
                     body);
  }

  Unfinished unfinished() const override { return {}; }
  bool flush() override { return state_.flush(); }

 private:
  std::unique_ptr<AdapterHost> make_board() {
    auto board = std::make_unique<BuiltInAdapter>(
        BuiltInAdapter::SerialLink{.port = port_, .rate = rate_, .module = module_selecting(bus_)});
    board_ = board.get();
    return board;
  }

  void switch_power(Instant now) {
    switch (outages_.advance(now)) {
      case Outages::Switching::kOff:
        port_.set_cut(true);
        half_.power_off();
        seen_ = {.path = seen_.path};
        narrator_ = {};
        break;
      case Outages::Switching::kOn:
        port_.set_cut(false);
        half_.power_on();
        powered_at_ = now;
        break;
      case Outages::Switching::kNone:
        // With no drive there, nothing more is going to happen.
        outages_.restarting = outages_.restarting && port_.connected() &&
                              now - powered_at_ < kLongestStart &&
                              !has_started(seen_.status(), seen_.report, now - powered_at_);
        break;
    }
  }

  void look(Instant now) {
    core::Core* core = board_->core();
    if (core == nullptr) {
      return;
    }
    const link::AdapterEnd& link = core->link();
    if (link.up() && seen_.link != link::LinkState::kUp && half_.cable().fit_to(link.identity())) {
      log("adapter: restarting, to take on the name and product code of its drive");
      half_.power_off();
      half_.power_on();
      return;
    }
    seen_.report = core->report();
    seen_.counters = core->diagnostics().counters();
    seen_.conditions.clear();
    for (const core::Finding& finding : core->diagnostics().standing()) {
      seen_.conditions.push_back({finding.condition->number, finding.arguments});
    }
    if (link.state() != seen_.link) {
      tell_of_link(link);
      linked_at_ = now;
    }
    narrator_.look(seen_.status(), seen_.report, link.command().order.master);
    if (link.up() && link.settings().values != advised_for_ &&
        has_started(seen_.status(), seen_.report, now - linked_at_)) {
      advised_for_ = link.settings().values;
      advise();
    }
  }

  void tell_of_link(const link::AdapterEnd& link) {
    const bool was_up = std::exchange(seen_.link, link.state()) == link::LinkState::kUp;
    if (link.up()) {
      const std::string name = ascii_only(link.identity().name.view());
      seen_.drive_name = name.empty() ? "unnamed" : name;
      log("drive: " + seen_.drive_name + " is on the link, with a timeout of " +
          std::to_string(link.identity().timeout_ms) + " ms");
    } else if (seen_.link == link::LinkState::kIncompatible) {
      log("drive: it has another version of the drive link than " + std::to_string(link::kVersion));
    } else if (was_up) {
      log("drive: lost");
    }
  }

  /// What a whole drive says at its start, such as that 51.16 selects another bus than --bus.
  void advise() {
    if (bus_.advise != nullptr) {
      std::ranges::for_each(
          bus_.advise(shown_settings(advised_for_, seen_.report), options_, &half_.cable()), log);
    }
  }

  Options options_;
  const BusKind& bus_;
  link::BitRate rate_;
  StateFolder state_;
  LinkPort port_;
  BuiltInAdapter* board_ = nullptr;  ///< The half owns it.
  AdapterHalf half_;
  Outages outages_;
  LoneAdapter seen_;
  AdapterNarrator narrator_;
  link::SettingValues advised_for_;
  Instant now_{};
  Instant powered_at_{};
  Instant linked_at_{};
};

}  // namespace

std::unique_ptr<Mode> make_adapter_alone(const Options& options) {
  return std::make_unique<AdapterAlone>(options);
}

}  // namespace slot51::sim
