#include "host-sim/buses/modbus/guide.hpp"

#include "host-sim/diagnosis/ethernet_guide.hpp"
#include "protocols/modbus/codec.hpp"

namespace slot51::sim {
namespace {

using hal::Colour;
using link::Pattern;

/// A Modbus client takes control by writing, so the cures go on to the start sequence.
Steps and_start(const std::string& first) {
  return {step::RunMaster{first}, step::Write{0x0476},
          step::Write{0x047F, "to register 40001 (mbpoll -r 1), with a speed in 40002"}};
}

Reason fallback(const Drive& drive) {
  const link::Report& report = drive.link().report();
  if (report.leds.link.colour == Colour::kOff) {
    return no_link();
  }
  if (shows(report.leds.network, Colour::kRed, Pattern::kSteady)) {
    return {"duplicate_address",
            "the adapter's IP address is taken" + noted(drive),
            {step::ByHand{"choose another in 51.04-07"}, step::Refresh{}}};
  }
  if (report.reachable == 0) {
    return {"no_address",
            "the adapter has no IP address" + noted(drive),
            {step::ByHand{"start a DHCP server, or set 51.03=0, 51.04-15 and 51.27=1"}}};
  }
  if (master_is_lost(drive)) {
    return {"master_lost", "the client is gone", and_start("connect it again")};
  }
  if (shows(report.leds.network, Colour::kGreen, Pattern::kSteady)) {
    return {"no_command", "a client is connected, but has written no control word",
            and_start("keep it connected")};
  }
  return {"no_master", "no Modbus client has written a control word", and_start("connect one")};
}

BusGuide make_guide() {
  BusGuide guide = ethernet_guide(ip::kModbusTcp);
  guide.tcp_port = modbus::kPort;
  guide.remedies = {
      {&core::condition::kMasterSilent, "master_lost", and_start("have it poll more often"),
       "the client was silent for longer than 51.17 allows"},
  };
  guide.fallback = fallback;
  guide.reconnect = and_start("have the client connect and write again");
  return guide;
}

}  // namespace

const BusGuide& modbus_guide() {
  static const BusGuide kGuide = make_guide();
  return kGuide;
}

}  // namespace slot51::sim
