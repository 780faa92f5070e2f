#include "host-sim/console/console.hpp"

#include "host-sim/board/link_port.hpp"
#include "host-sim/console/listener.hpp"
#include "host-sim/os/clock.hpp"
#include "host-sim/text/escaping.hpp"
#include "host-sim/user_error.hpp"

namespace slot51::sim {
namespace {

/// An adapter takes a second to see that its drive has left, and then prints a text each second.
constexpr Duration kLongestWait = 5s;

}  // namespace

std::string read_console(const std::string& device, link::BitRate rate) {
  LinkPort port;
  port.attach(open_adapter_port(device, rate.bits_per_second(), Access::kReadOnly));
  Listener listener(device, rate);
  Poller poller;
  for (const Instant end = steady_now() + kLongestWait; steady_now() < end;) {
    poller.clear();
    port.watch(poller);
    poller.wait(end - steady_now());
    listener.hear(port.fetch());
    if (listener.text()) {
      return *listener.text();
    }
    if (!port.connected()) {
      throw UserError(quote(device) + " has gone; check the board's USB cable");
    }
  }
  throw UserError(listener.why_no_text());
}

}  // namespace slot51::sim
