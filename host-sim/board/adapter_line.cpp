#include "host-sim/board/adapter_line.hpp"

#include "host-sim/os/clock.hpp"
#include "host-sim/os/log.hpp"
#include "host-sim/text/escaping.hpp"
#include "host-sim/user_error.hpp"

namespace slot51::sim {
namespace {

constexpr Duration kRetryInterval = 100ms;

}  // namespace

AdapterLine::AdapterLine(const std::string& device, link::BitRate rate, Duration timeout)
    : adapter_{.port = device}, rate_(rate), timeout_(timeout), listener_(device, rate) {
  open();
  reset();
}

void AdapterLine::open() {
  port_.attach(open_adapter_port(adapter_.port, rate_.bits_per_second(), Access::kReadWrite));
}

void AdapterLine::reset() {
  stream_.emplace(port_, link::Side::kDrive, rate_);
  adapter_restarted_ = false;
}

void AdapterLine::take_in() {
  const std::vector<uint8_t> arrived = port_.fetch();
  if (!stream_->connected()) {
    listener_.hear(arrived);
  }
  keep_open();
  // The clock is read after the port, so that a stall between the two makes nothing look younger.
  adapter_restarted_ = stream_->receive(steady_now(), timeout_) || adapter_restarted_;
}

Instant AdapterLine::send(Instant /*now*/) {
  stream_->send(steady_now());
  return kNever;
}

void AdapterLine::keep_open() {
  if (adapter_.plugged_in && !port_.connected()) {
    port_.attach(nullptr);  // While it is open, a replugged board gets another device name.
    adapter_.plugged_in = false;
    log("adapter: the port " + quote(adapter_.port) + " has gone; waiting for it to come back");
  }
  if (adapter_.plugged_in || steady_now() < next_try_) {
    return;
  }
  next_try_ = steady_now() + kRetryInterval;
  try {
    open();
  } catch (const UserError&) {
    return;  // Even a device that is back may be forbidden or busy for a moment.
  }
  adapter_.plugged_in = true;
  log("adapter: the port " + quote(adapter_.port) + " is back");
}

bool AdapterLine::has_other_version() {
  const uint8_t version = version_in(link::kHello);
  return stream_->counters().other_version != 0 || (version != 0 && version != link::kVersion);
}

std::string AdapterLine::why_no_hello() {
  const std::string port = quote(adapter_.port);
  if (has_other_version()) {
    return "the adapter on " + port + " has another version of the drive link than " +
           std::to_string(link::kVersion) + "; flash it with the image of this release";
  }
  if (!adapter_.plugged_in) {
    return port + " has gone; check the board's USB cable";
  }
  if (stream_->counters().frames != 0) {
    return "the adapter on " + port +
           " sends frames, but does not finish its greeting; check the line for noise, or give a "
           "slow one a longer --link-timeout-ms";
  }
  if (listener_.text()) {
    return "the adapter on " + port +
           " prints its console, but takes no drive there; if another port or a dual-port RAM has "
           "its link, remove that drive and reset it, or else check the wire to its receive pin";
  }
  return listener_.why_no_text();
}

}  // namespace slot51::sim
