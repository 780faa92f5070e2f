// A drive and its adapter in one simulator, with the dual-port RAM between them.

#include "host-sim/board/built_in_adapter.hpp"
#include "host-sim/board/drive_connector.hpp"
#include "host-sim/commission.hpp"
#include "host-sim/modes/adapter_half.hpp"
#include "host-sim/modes/drive_half.hpp"
#include "host-sim/panel/api.hpp"
#include "host-sim/user_error.hpp"

namespace slot51::sim {
namespace {

std::unique_ptr<AdapterHost> make_host(const std::string& image) {
  return image.empty() ? std::make_unique<BuiltInAdapter>() : make_emulated_adapter(image);
}

class WholeDrive final : public Mode {
 public:
  explicit WholeDrive(const Options& options)
      : options_(options),
        bus_(find_bus(options.bus)),
        model_(find_model(options.drive)),
        state_(options.state, model_),
        adapter_(options, bus_, state_, make_host(options.firmware)),
        connector_(adapter_.host().carrier().dual_port_ram.data()),
        half_(options, state_, adapter_.host().link_timeout(), [this](const Drive::Options& given) {
          return std::make_unique<Drive>(model_, connector_, given);
        }) {
    commission(half_.drive(), bus_, options);
    half_.drive().keep_as_preset();
  }

  void start(const std::string& panel) override {
    panel_ = panel;
    adapter_.start(options_);
  }

  Duration longest_catch_up() const override { return DriveHalf::kLongestCatchUp; }
  void watch(Poller& poller) override { adapter_.cable().watch(poller); }

  // The drive does not wake the process for each of its steps. Whenever the process is awake, drive
  // and adapter go through the steps that have passed, in turn, just as they would have.
  Instant pass(const Poller& poller, Instant now, const Pace& pace) override {
    adapter_.wire().advance(now);
    connector_.set_cut(outages_.link_cut);
    for (Instant step; (step = half_.next_step()) <= now;) {
      half_.step();
      half_.record_trips(scene());
      adapter_.host().poll(step);
    }
    adapter_.cable().service(poller, now);
    const Instant due = adapter_.host().poll(now);
    state_.poll(half_.drive());
    switch_power(now);
    if (announced_) {
      half_.tell_reason(scene());
    } else {
      announce_once_started(now);
    }
    return std::min(pace.next_pass(now, due, bus_pace()), adapter_.cable_deadline());
  }

  ApiReply serve(const std::string& method, const std::string& path,
                 const std::string& body) override {
    return serve_api(PanelTarget{half_.drive(), options_.bus, adapter_.wire(), outages_, nullptr,
                                 &adapter_.cable()},
                     method, path, body);
  }

  Unfinished unfinished() const override { return half_.unfinished(); }
  bool flush() override { return state_.flush(half_.drive()); }

 private:
  Scene scene() {
    return {half_.drive(), bus_.guide, adapter_.wire(), outages_, nullptr, &adapter_.cable()};
  }

  Pace::Bus bus_pace() const {
    const Drive& drive = half_.drive();
    if (!announced_ || outages_.power_cut || outages_.restarting) {
      return Pace::Bus::kTimed;
    }
    if (bus_.only_answers != nullptr && bus_.only_answers(drive)) {
      return Pace::Bus::kServer;
    }
    return drive.link().adapter_status() == link::AdapterStatus::kOnLine ? Pace::Bus::kTimed
                                                                         : Pace::Bus::kIdle;
  }

  void switch_power(Instant now) {
    switch (outages_.advance(now)) {
      case Outages::Switching::kOff:
        adapter_.power_off();
        if (outages_.drive_is_off()) {
          half_.cut_power();
        }
        break;
      case Outages::Switching::kOn:
        half_.await_adapter(now);
        adapter_.power_on();
        break;
      case Outages::Switching::kNone:
        half_.follow_restart(outages_, now);
        break;
    }
  }

  void announce_once_started(Instant now) {
    if (!half_.adapter_has_started(now)) {
      if (half_.adapter_is_overdue(now) && !outages_.power_cut && !outages_.link_cut) {
        throw UserError(
            "the firmware does not answer on the drive link; is it slot51's mps2 image?");
      }
      return;
    }
    announced_ = true;
    const std::string obstacle = half_.obstacle();
    std::vector<std::string> advice;
    if (obstacle.empty() && bus_.advise != nullptr) {
      advice = bus_.advise(shown_settings(half_.drive()), options_, &adapter_.cable());
    }
    announce(description_of(half_.drive(), bus_, adapter_.cable()), {panel_}, advice, obstacle);
  }

  Options options_;
  const BusKind& bus_;
  const Model& model_;
  StateFolder state_;
  AdapterHalf adapter_;
  DriveConnector connector_;
  DriveHalf half_;
  Outages outages_;
  std::string panel_;
  bool announced_ = false;
};

}  // namespace

std::unique_ptr<Mode> make_whole_drive(const Options& options) {
  return std::make_unique<WholeDrive>(options);
}

}  // namespace slot51::sim
