#include "host-sim/buses/devicenet/guide.hpp"

#include "protocols/devicenet/conditions.hpp"
#include "protocols/devicenet/settings.hpp"

namespace slot51::sim {
namespace {

using namespace devicenet::condition;

SettingLabel label(size_t index) {
  for (size_t word = 0; word < cip::kMaxMappedWords; ++word) {
    if (index == devicenet::mapping_setting(core::Direction::kOutput, word)) {
      return {"Output word " + std::to_string(word + 1), kMappingChoices};
    }
    if (index == devicenet::mapping_setting(core::Direction::kInput, word)) {
      return {"Input word " + std::to_string(word + 1), kMappingChoices};
    }
  }
  switch (index) {
    case devicenet::kMacId:
      return {"MAC ID"};
    case devicenet::kBaudRate:
      return {"Baud rate", "0: 125, 1: 250, 2: 500 kbit/s"};
    case devicenet::kSoftwareAddress:
      return {"Address source", "0 the switches, 1 the parameters"};
    case devicenet::kStopFunction:
      return {"Stop function", "0 ramp, 1 coast"};
    case devicenet::kOutputInstance:
      return {"Output assembly", "20, 21, 121 ODVA; 100, 102 ABB Drives"};
    case devicenet::kInputInstance:
      return {"Input assembly", "70, 71, 171 ODVA; 101, 103 ABB Drives"};
    default:
      return {"Mapped words"};
  }
}

bool starts_generic(const Drive& drive) {
  return cip::choose_assemblies(drive.group51().in_force(devicenet::kOutputInstance), 0)
      .output->odva;
}

std::optional<Reason> first_check(const Drive& drive) {
  // A row would quote this one's sentence, which has the cure in it already.
  if (stands(drive, kBusOff)) {
    return Reason{"bus_off",
                  "the CAN controller is bus-off",
                  {step::ByHand{"check the wiring and the baud rate"}, step::Refresh{}}};
  }
  // This is a mere state, but until it has passed no cure for a lost master can work.
  const std::optional<core::Arguments> joining = arguments_of(drive, kJoining);
  if (!joining || stands(drive, kFramesDamaged)) {
    return std::nullopt;
  }
  return Reason{"joining",
                "the adapter is still " + sentence_of(kJoining, *joining),
                {step::Wait::kMoment},
                {step::ByHand{"check the wiring and the baud rate if that lasts"}}};
}

BusGuide make_guide() {
  BusGuide guide{.generic_profile = link::ProfileKind::kOdva,
                 .starts_generic = starts_generic,
                 .led_names = {"Module", "Network", "Host", ""},
                 .label = label,
                 .stored_by_adapter = UINT32_MAX,
                 .harmless_delay = 100ms};
  guide.conditions = {devicenet::condition::kAll};
  guide.first_check = first_check;
  guide.reconnect = {step::RunMaster{"have the scanner connect again"}};
  guide.supervise = {step::ByHand{"have the scanner set an expected packet rate"}};
  guide.remedies = {
      {&kNoBaudRate,
       "configuration_error",
       {step::ByHand{"turn one of them off"}, step::Refresh{}},
       "the adapter has a configuration error"},
      {&kDuplicateMacId,
       "duplicate_address",
       {step::ByHand{"choose another"}, step::Refresh{}},
       "the adapter's address is taken"},
      {&kFramesDamaged,
       "joining",
       {step::ByHand{"check the wiring, or give the adapter the bus's baud rate"}, step::Refresh{}},
       "the adapter keeps off the bus"},
      // Dropped outputs do not feed the watchdog, so this comes before its expiry.
      {.condition = &kWrongSize,
       .reason_id = "wrong_size",
       .cure = {step::ByHand{"correct the scan list, or 51.06 and 51.26"}},
       .lead = "the scanner's outputs have the wrong size",
       .despite_control = true},
      {.condition = &core::condition::kPlcStopped,
       .reason_id = "no_outputs",
       .cure = {step::RunMaster{"put it in RUN"}},
       .lead = "the scanner is idle",
       .despite_control = true},
      {&kTimedOut,
       "master_lost",
       {step::RunMaster{"check the scanner, the cable and the expected packet rate"}}},
      {&kReleased, "master_lost", guide.reconnect},
      {&kAllocated,
       "no_outputs",
       {step::RunMaster{"give it an I/O connection, and put it in RUN"}},
       "the scanner sends no outputs"},
      {&kUnallocated,
       "no_master",
       {step::RunMaster{"put the node in the scan list, at that rate"}}},
  };
  return guide;
}

}  // namespace

const BusGuide& devicenet_guide() {
  static const BusGuide kGuide = make_guide();
  return kGuide;
}

}  // namespace slot51::sim
