#include "host-sim/simulator.hpp"

#include <sys/eventfd.h>

#include "firmware/bus_slot.hpp"
#include "host-sim/commission.hpp"
#include "host-sim/mistake.hpp"
#include "host-sim/notation.hpp"
#include "host-sim/os/clock.hpp"
#include "host-sim/os/log.hpp"

namespace slot51::sim {
namespace {

/// Time that the process was kept from running is made up for, up to this much. Beyond that, as
/// after a suspend, the simulated world has simply paused.
constexpr Duration kLongestCatchUp = 500ms;
/// An adapter that is still waiting for an address by then is announced as it is.
constexpr Duration kLongestStart = 6s;
constexpr Duration kLongestBoot = 30s;
constexpr const char* kLastSaveLost =
    "the state folder could not be written, so the last save is lost";

/// Whether a write to the parameter at the end of `path` goes to the disk.
bool is_kept(const std::string& path) {
  constexpr ParameterId kSave = 1607;
  const ParameterId id = parse_parameter(path.substr(path.rfind('/') + 1));
  return AdapterGroup::is_setting(id) || id == kSave;
}

}  // namespace

Simulator::Simulator(const Options& options)
    : options_(options),
      bus_(find_bus(options.bus)),
      model_(find_model(options.drive)),
      state_(options.state, model_),
      adapter_(options.firmware.empty() ? make_built_in_adapter()
                                        : make_emulated_adapter(options.firmware)),
      connector_(adapter_->carrier().dual_port_ram.data()),
      drive_(std::make_unique<Drive>(model_, connector_,
                                     Drive::Options{.commissioned = !options.factory,
                                                    .saved = state_.saved(),
                                                    .link_timeout = adapter_->link_timeout()})) {
  wake_ = File(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK));
  check_port_flags(bus_, options);
  hal::mps2::Carrier& carrier = adapter_->carrier();
  carrier.strap = bus_.strap;
  carrier.switches = parse_switches(bus_, options.switches);
  carrier.serial_number = serial_number(options);
  state_.keep_flash(carrier.flash, carrier.flash_backing);
  name_station(bus_, options, carrier.flash);
  commission(*drive_, bus_, options);
  drive_->keep_as_preset();
  if (options.panel != "off") {
    panel_.emplace(parse_endpoint(options.panel), options.token);
  }
  cable_ = bus_.open(options);
  adapter_->start(*cable_);
}

Simulator::~Simulator() {
  {
    const std::scoped_lock lock(mutex_);
    ended_ = true;
  }
  stepped_.notify_all();
  panel_.reset();
}

void Simulator::run(const File& stop) {
  if (panel_) {
    panel_->start(
        [this](const auto& method, const auto& path, const auto& body) {
          return answer(method, path, body, steady_now() + kLongestAnswer);
        },
        [](std::string_view path) { return find_file(panel_page(), path); });
  }
  try {
    loop(stop);
  } catch (...) {
    if (!end()) {
      log(std::string("warning: ") + kLastSaveLost);
    }
    throw;
  }
  if (!end()) {
    throw std::runtime_error(kLastSaveLost);
  }
}

bool Simulator::end() {
  const std::scoped_lock lock(mutex_);
  ended_ = true;
  stepped_.notify_all();
  return state_.flush(*drive_);
}

void Simulator::loop(const File& stop) {
  Instant epoch = steady_now();
  const auto read_clock = [&epoch] { return Instant{} + (steady_now() - epoch); };
  Poller poller;
  for (Instant due{};;) {
    poller.clear();
    const size_t stop_index = poller.watch(stop.fd());
    const size_t wake_index = poller.watch(wake_.fd());
    cable_->watch(poller);
    const int ready = poller.wait(due - read_clock());

    const std::scoped_lock lock(mutex_);
    if (poller.events(stop_index) != 0) {
      return;
    }
    epoch += std::max(read_clock() - next_step_ - kLongestCatchUp, Duration::zero());
    const Instant now = read_clock();
    if (eventfd_t count = 0; poller.events(wake_index) != 0) {
      eventfd_read(wake_.fd(), &count);
    } else if (ready != 0) {
      pace_.hear_master(now);
    }
    due = pass(poller, now);
    ++passes_;
    stepped_.notify_all();
  }
}

// The drive does not wake the process for each of its steps. Whenever the process is awake, drive
// and adapter go through the steps that have passed, in turn, just as they would have.
Instant Simulator::pass(const Poller& poller, Instant now) {
  Wire& wire = cable_->wire();
  wire.advance(now);
  connector_.set_cut(outages_.link_cut);
  for (; next_step_ <= now; next_step_ += Drive::kStep) {
    drive_->step(next_step_);
    adapter_->poll(next_step_);
    narrator_.look(*drive_);
  }
  cable_->service(poller, now);
  const Instant due = adapter_->poll(now);
  state_.poll(*drive_);
  switch_power(now);
  if (!announced_) {
    announce(now);
  } else if (const auto line = reasons_.line(scene())) {
    log(*line);
  }
  return std::min({pace_.next_pass(now, due, bus_pace()), cable_->deadline(), wire.deadline()});
}

Pace::Bus Simulator::bus_pace() const {
  const link::AdapterStatus status = drive_->link().adapter_status();
  if (!announced_ || outages_.power_cut || outages_.restarting) {
    return Pace::Bus::kTimed;
  }
  if (bus_.only_answers != nullptr && bus_.only_answers(*drive_)) {
    return Pace::Bus::kServer;
  }
  return status == link::AdapterStatus::kOnLine ? Pace::Bus::kTimed : Pace::Bus::kIdle;
}

void Simulator::switch_power(Instant now) {
  std::optional<Outages::PowerCut>& cut = outages_.power_cut;
  if (cut && cut->ends == kNever) {
    log(cut->adapter_only ? "adapter: power off" : "drive: power off");
    cut->ends = now + cut->time;
    cable_->wire().set_powered(false);  // First, so that the firmware has no last words.
    adapter_->stop();
    if (!cut->adapter_only) {
      state_.flush(*drive_);
      const bool saved = !drive_->save_failed();
      drive_ = std::make_unique<Drive>(model_, connector_, drive_->after_power_cut());
      drive_->finish_saving(drive_->save_number(), saved);  // So that a failed one is tried again.
      drive_->expect(firmware::BusSlot::module_for(bus_.strap));
      narrator_ = {};
    }
  } else if (cut && now >= cut->ends) {
    log(cut->adapter_only ? "adapter: power on" : "drive: power on");
    cut.reset();
    outages_.restarting = true;
    powered_at_ = now;
    adapter_starts_ = drive_->adapter_starts();
    cable_->wire().set_powered(true);
    cable_->reset_port();
    adapter_->start(*cable_);
  } else if (!cut && outages_.restarting) {
    outages_.restarting =
        !has_started(now) && now - powered_at_ < kLongestBoot && !outages_.link_cut;
  }
}

bool Simulator::has_started(Instant now) const {
  const link::AdapterStatus status = drive_->link().adapter_status();
  if (drive_->adapter_starts() == adapter_starts_ || status == link::AdapterStatus::kIdle ||
      status == link::AdapterStatus::kInitialising) {
    return false;
  }
  return drive_->link().report().reachable != 0 || status == link::AdapterStatus::kConfigError ||
         now - powered_at_ >= kLongestStart;
}

void Simulator::announce(Instant now) {
  if (!has_started(now)) {
    if (now - powered_at_ > kLongestBoot && !outages_.power_cut && !outages_.link_cut) {
      throw Mistake("the firmware does not answer on the drive link; is it slot51's mps2 image?");
    }
    return;
  }
  const bool reachable = drive_->link().report().reachable != 0;
  announced_ = true;
  if (panel_) {
    log("the drive's panel is at http://" + panel_->place().text() + "/");
  }
  if (reachable && bus_.advise != nullptr) {
    for (const std::string& line : bus_.advise(*drive_, options_, *cable_)) {
      log(line);
    }
  }
  std::string line = "ready: " + std::string(model_.name) + " with " + std::string(bus_.title) +
                     " " + cable_->where();
  line += panel_ ? ", panel on " + panel_->place().text() : "";
  if (!reachable) {
    const std::string note = adapter_note(*drive_);
    line +=
        "; but no master can reach it yet (" + (note.empty() ? "it has no address" : note) + ")";
  }
  std::puts(line.c_str());
  std::fflush(stdout);
}

ApiReply Simulator::answer(const std::string& method, const std::string& path,
                           const std::string& body, Instant deadline) {
  std::unique_lock lock(mutex_);
  // The loop may be dozing, and the drive behind the time.
  eventfd_write(wake_.fd(), 1);
  stepped_.wait_for(lock, deadline - steady_now(),
                    [&, before = passes_] { return ended_ || passes_ != before; });
  if (ended_) {
    return api_error(503, "the simulator is ending, so nothing was done");
  }
  if (steady_now() >= deadline) {
    return api_error(504, "the drive was held up for too long, so nothing was done");
  }
  ApiReply reply = serve_api({*drive_, options_.bus, cable_->wire(), outages_}, method, path, body);
  if (method == "GET" || reply.status != 200) {
    return reply;
  }
  pace_.stay_awake(next_step_);
  eventfd_write(wake_.fd(), 1);
  // A script's next line should find the change made: seen by the adapter, and on the disk.
  const Instant seen = next_step_ + 2 * Drive::kStep;
  const bool saves = method == "PUT" && drive_->saving() && is_kept(path);
  const auto unsaved = [&] { return saves && drive_->saving(); };
  stepped_.wait_for(lock, deadline - steady_now(), [&] {
    return ended_ || (next_step_ >= seen && !drive_->link().refreshing() && !unsaved());
  });
  if (unsaved()) {
    return api_error(504, "the change is made, but the disk has not yet taken it");
  }
  if (saves && drive_->save_failed()) {
    return api_error(500, "the change is made, but the state folder could not be written");
  }
  return reply;
}

}  // namespace slot51::sim
