// The simulated drive behind a real adapter on a serial port: `run --adapter`.

#include "host-sim/board/adapter_line.hpp"
#include "host-sim/commission.hpp"
#include "host-sim/modes/bus_follower.hpp"
#include "host-sim/modes/drive_half.hpp"
#include "host-sim/modes/flags.hpp"
#include "host-sim/os/log.hpp"
#include "host-sim/os/terminal.hpp"
#include "host-sim/panel/api.hpp"
#include "host-sim/text/escaping.hpp"
#include "host-sim/user_error.hpp"

namespace slot51::sim {
namespace {

/// With the link's timeout, how long the first Hello may take. A board answers within milliseconds,
/// but only its console text, which comes once a second, shows that a board runs though it
/// does not hear the drive.
constexpr Duration kLongestGreeting = 3s;
constexpr Duration kLookInterval = 100ms;

class DriveAlone final : public Mode {
 public:
  explicit DriveAlone(const Options& options)
      : options_(options),
        timeout_(parse_link_timeout(options.link_timeout_ms)),
        rate_(parse_baud(options.baud)),
        follower_(options),
        model_(find_model(options.drive)),
        line_(options.adapter, rate_, timeout_),
        state_(options.state, model_, StateFolder::Part::kDrive),
        half_(options, state_, timeout_, [this](const Drive::Options& given) {
          line_.reset();
          return std::make_unique<Drive>(model_, line_, given);
        }) {}

  void start(const std::string& panel) override { panel_ = panel; }

  // So that the drive sees a stall as the adapter does: as silence, which may be too long.
  Duration longest_catch_up() const override { return timeout_ + DriveHalf::kLongestCatchUp; }

  // The drive reads its port once in each step, as a real one does.
  void watch(Poller& /*poller*/) override {}

  Instant pass(const Poller& /*poller*/, Instant now, const Pace& /*pace*/) override {
    while (half_.next_step() <= now) {
      step();
    }
    if (!follower_.knows_bus()) {
      if (uptime(now) > kLongestGreeting + timeout_) {
        throw UserError(line_.why_no_hello());
      }
      return half_.next_step();
    }
    state_.poll(half_.drive());
    switch_power(now);
    if (now >= next_look_) {
      next_look_ = now + (announced_ ? kLookInterval : Drive::kStep);
      look(now);
    }
    return half_.next_step();
  }

  ApiReply serve(const std::string& method, const std::string& path,
                 const std::string& body) override {
    if (!follower_.knows_bus()) {
      return api_error(503, "the adapter on " + quote(options_.adapter) + " has not answered yet");
    }
    follower_.follow(half_.drive());
    return serve_api(
        PanelTarget{half_.drive(), follower_.name(), wire_, outages_, &line_.adapter()}, method,
        path, body);
  }

  Unfinished unfinished() const override { return half_.unfinished(); }
  // Settings that were refused part way are not kept.
  bool flush() override { return !follower_.knows_bus() || state_.flush(half_.drive()); }

 private:
  Scene scene() const {
    return {half_.drive(), follower_.bus().guide, wire_, outages_, &line_.adapter()};
  }

  void step() {
    line_.set_cut(outages_.link_cut || outages_.power_cut);
    line_.take_in();
    if (link::Hello hello; line_.read(link::kHello, hello) && hello.version == link::kVersion) {
      follower_.greet(hello, half_.drive());
    }
    if (!follower_.knows_bus() && line_.has_other_version()) {
      throw UserError(line_.why_no_hello());
    }
    half_.step();
    if (follower_.knows_bus()) {
      half_.record_trips(scene());
    }
  }

  void switch_power(Instant now) {
    switch (outages_.advance(now)) {
      case Outages::Switching::kOff:
        half_.cut_power();
        break;
      case Outages::Switching::kOn:
        half_.await_adapter(now);
        break;
      case Outages::Switching::kNone:
        half_.follow_restart(outages_, now);
        outages_.restarting = outages_.restarting && line_.adapter().plugged_in;
        break;
    }
  }

  void look(Instant now) {
    follower_.follow(half_.drive());
    if (announced_) {
      tell_of_move();
      half_.tell_reason(scene());
    } else if (half_.adapter_has_started(now) || half_.adapter_is_overdue(now)) {
      announced_ = true;
      const Location location = locate();
      told_ = location.where;
      announce(std::string(model_.name) + " with " + location.where + ", adapter on " +
                   printable(options_.adapter),
               {panel_}, location.advice, half_.obstacle());
    }
  }

  /// Logs the bus and the address, whenever they change and a master can reach the adapter.
  void tell_of_move() {
    const link::DriveEnd& link = half_.drive().link();
    if (link.report().reachable == 0 || link.adapter_status() != link.report().status) {
      return;
    }
    if (const Location location = locate(); location.where != told_) {
      told_ = location.where;
      log("adapter: now " + told_);
      std::ranges::for_each(location.advice, log);
    }
  }

  /// With the bus's title in front, and all of its advice.
  Location locate() const {
    const BusKind& bus = follower_.bus();
    const link::Settings shown = shown_settings(half_.drive());
    Location location =
        bus.locate != nullptr ? bus.locate(shown, half_.drive().pages().ip_address()) : Location{};
    location.where = std::string(bus.title) + (location.where.empty() ? "" : " ") + location.where;
    if (bus.advise != nullptr) {
      const std::vector<std::string> lines = bus.advise(shown, options_, nullptr);
      location.advice.insert(location.advice.begin(), lines.begin(), lines.end());
    }
    if (bus.strap == hal::Strap::kEthernet && half_.drive().link().report().reachable != 0 &&
        link_target(options_.adapter).starts_with("/dev/pts/")) {
      location.advice.emplace_back(
          "an adapter that is simulated may be on a private network; then use the place that it "
          "names itself");
    }
    return location;
  }

  Options options_;
  std::chrono::milliseconds timeout_;
  link::BitRate rate_;
  BusFollower follower_;
  const Model& model_;
  AdapterLine line_;
  StateFolder state_;
  DriveHalf half_;
  Wire wire_;  ///< Always sound: the panel refuses to disturb a cable that is not simulated.
  Outages outages_;
  std::string panel_;
  bool announced_ = false;
  std::string told_;  ///< Where a master finds the adapter.
  Instant next_look_{};
};

}  // namespace

std::unique_ptr<Mode> make_drive_alone(const Options& options) {
  return std::make_unique<DriveAlone>(options);
}

}  // namespace slot51::sim
