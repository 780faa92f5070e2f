#include "host-sim/buses/profinet/guide.hpp"

#include "host-sim/diagnosis/ethernet_guide.hpp"

namespace slot51::sim {
namespace {

using hal::Colour;
using link::Pattern;

Reason obstacle(const Drive& drive) {
  const link::Report& report = drive.link().report();
  if (report.leds.link.colour == Colour::kOff) {
    return no_link();
  }
  if (note_has(drive, "expects module")) {
    return Reason{"wrong_module",
                  "the PLC project has another module" + noted(drive),
                  {step::ByHand{"use the GSDML of 'slot51-sim describe --bus profinet'"}}};
  }
  if (report.status == link::AdapterStatus::kConfigError) {
    return configuration_error(drive);
  }
  if (shows(report.leds.network, Colour::kGreen, Pattern::kOneFlash)) {
    return Reason{"plc_stopped",
                  "the controller is connected, but in STOP",
                  {step::RunMaster{"put the PLC in RUN"}}};
  }
  if (report.leds.network.colour != Colour::kOff) {
    return Reason{"no_outputs",
                  "the controller is connected, but sends no valid outputs",
                  {step::RunMaster{"see that the PLC marks the telegram's outputs as good"}}};
  }
  if (note_has(drive, "refused a connection")) {
    return Reason{"connection_refused",
                  "the controller was turned away" + noted(drive),
                  {step::ByHand{"compare the PLC project with the GSDML"}}};
  }
  if (drive.link().order().master == link::MasterState::kLost) {
    return Reason{"master_lost",
                  "the controller is gone" + noted(drive),
                  {step::RunMaster{"check the PLC, the cable and the watchdog time"}}};
  }
  if (shows(report.leds.module, Colour::kRed, Pattern::kThreeFlashes)) {
    return Reason{
        "no_station_name",
        "the adapter has no station name, so no controller finds it",
        {step::ByHand{
            "give it the name in the PLC project, with the engineering tool or another DCP tool"}}};
  }
  if (shows(report.leds.module, Colour::kRed, Pattern::kTwoFlashes)) {
    return Reason{"no_address",
                  "no controller has given this station name an IP address",
                  {step::RunMaster{"start the PLC, and see that its project has the same name"}}};
  }
  return Reason{
      "no_master",
      "no controller has connected",
      {step::RunMaster{
          "start the PLC, and see that its project has this station name and IP address"}}};
}

BusGuide make_guide() {
  BusGuide guide = ethernet_guide(ip::kProfinet);
  guide.fallback = obstacle;
  return guide;
}

}  // namespace

const BusGuide& profinet_guide() {
  static const BusGuide kGuide = make_guide();
  return kGuide;
}

}  // namespace slot51::sim
