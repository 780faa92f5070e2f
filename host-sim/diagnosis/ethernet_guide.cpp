#include "host-sim/diagnosis/ethernet_guide.hpp"

#include "protocols/ip/conditions.hpp"

namespace slot51::sim {
namespace {

constexpr uint32_t kAddressSettings =
    (1U << ethernet_module::kProtocol) - (1U << ethernet_module::kDhcp);

SettingLabel label(size_t index) {
  const auto nth = [index](const char* name, size_t first) {
    return name + std::to_string(index - first + 1);
  };
  switch (index) {
    case ethernet_module::kCommRate:
      return {"Comm rate", "0 negotiate; 1, 2: 100 Mbit/s full, half duplex; 3, 4: 10 Mbit/s"};
    case ethernet_module::kDhcp:
      return {"DHCP", "0 off, 1 on"};
    case ethernet_module::kProtocol:
      return {"Protocol", "0 Modbus/TCP, 1 PROFINET IO"};
    case ethernet_module::kModbusTimeout:
      return {"Modbus timeout", "0 is off", "s", 10};
    case ethernet_module::kMappingSource:
      return {"PROFINET mapping source", "0 the records, 1 group 51, 2 as the record chooses"};
    default:
      break;
  }
  if (index >= ethernet_module::kOutputs) {
    return {index < ethernet_module::kInputs ? nth("Output ", ethernet_module::kOutputs)
                                             : nth("Input ", ethernet_module::kInputs),
            kMappingChoices};
  }
  if (index >= ethernet_module::kGateway) {
    return {nth("Gateway ", ethernet_module::kGateway)};
  }
  return {index >= ethernet_module::kMask ? nth("Subnet mask ", ethernet_module::kMask)
                                          : nth("IP address ", ethernet_module::kAddress)};
}

template <ethernet_module::Protocol kWanted>
std::optional<Reason> check_protocol(const Drive& drive) {
  if (drive.group51().in_force(ethernet_module::kProtocol) == kWanted || in_control(drive)) {
    return std::nullopt;
  }
  return Reason{
      "wrong_protocol",
      kWanted == ethernet_module::kModbusTcp ? "51.16 is 1, so the adapter speaks PROFINET"
                                             : "51.16 is 0, so the adapter speaks Modbus/TCP",
      {step::Set{link::setting_parameter(ethernet_module::kProtocol), kWanted}, step::Refresh{}}};
}

Steps edit_and_refresh(const std::string& what) { return {step::ByHand{what}, step::Refresh{}}; }

Remedy bad_plan(const core::Condition& condition, Steps cure) {
  return {&condition, "configuration_error", std::move(cure),
          "the adapter has a configuration error"};
}

std::vector<Remedy> network_remedies() {
  using namespace ip::condition;
  return {
      // The switch is read at power-up only, so a refresh would not do.
      bad_plan(kSwitchAt255, {step::ByHand{"change the switch"}, step::Panel::kCycleAdapter}),
      bad_plan(kBadMask, edit_and_refresh("correct 51.08-11")),
      bad_plan(kBadAddress, edit_and_refresh("correct 51.04-07")),
      bad_plan(kBadGateway, edit_and_refresh("correct 51.12-15")),
      no_link(kNoLink),
      {&kDuplicateAddress,
       "duplicate_address",
       {step::ByHand{"take that device off the network, or choose another address with the DIP "
                     "switch, at the DHCP server or in 51.04-07"}},
       "the adapter's IP address is taken"},
  };
}

}  // namespace

BusGuide ethernet_guide(ethernet_module::Protocol protocol) {
  return {.generic_profile = link::ProfileKind::kProfidrive,
          .led_names = {"Module", "Network", "Link", ""},
          .label = label,
          .stored_by_adapter = kAddressSettings,
          .harmless_delay = 100ms,
          .conditions = {ip::condition::kAll},
          .first_check = protocol == ethernet_module::kModbusTcp
                             ? check_protocol<ethernet_module::kModbusTcp>
                             : check_protocol<ethernet_module::kProfinet>,
          .remedies = network_remedies()};
}

}  // namespace slot51::sim
