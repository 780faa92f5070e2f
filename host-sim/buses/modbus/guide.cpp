#include "host-sim/buses/modbus/guide.hpp"

#include "host-sim/diagnosis/ethernet_guide.hpp"
#include "protocols/ip/conditions.hpp"
#include "protocols/modbus/codec.hpp"
#include "protocols/modbus/conditions.hpp"

namespace slot51::sim {
namespace {

/// A Modbus client takes control by writing, so the cures go on to the start sequence.
Steps and_start(const std::string& first) {
  return {step::RunMaster{first}, step::Write{0x0476},
          step::Write{0x047F, "to register 40001 (mbpoll -r 1), with a speed in 40002"}};
}

Reason fallback(const Drive& drive) {
  if (master_is_lost(drive)) {
    return {"master_lost", "the client has made no request since the adapter lost it",
            and_start("have it connect and write again")};
  }
  if (stands(drive, modbus::condition::kClientConnected)) {
    return {"no_command", "a client is connected, but has written no control word",
            and_start("keep it connected")};
  }
  return {"no_master", "no Modbus client has written a control word",
          and_start("connect a client")};
}

BusGuide make_guide() {
  using namespace ip::condition;
  BusGuide guide = ethernet_guide(ethernet_module::kModbusTcp);
  guide.tcp_port = modbus::kPort;
  guide.conditions.emplace_back(modbus::condition::kAll);
  guide.supervise = {step::ByHand{"set it to the client's timeout in 0.1 s, as in 51.17=10"},
                     step::Refresh{}};
  guide.reconnect = and_start("have the client connect and write again");
  const std::vector<Remedy> own = {
      {&kNoAddress,
       "no_address",
       {step::ByHand{"set an address in 51.04-15, or 51.03=1 for DHCP"}, step::Refresh{}}},
      {&kAwaitingDhcp,
       "no_address",
       {step::ByHand{"start a DHCP server, or set 51.03=0, 51.04-15 and 51.27=1"}}},
      {&modbus::condition::kNoFreeConnection,
       "connection_refused",
       {step::ByHand{"close a connection, or leave one idle for 5 s"}}},
      {&kProbing, "no_address", {step::Wait::kMoment}},
      {&core::condition::kMasterSilent, "master_lost", and_start("have it poll more often"),
       "the client was silent for longer than 51.17 allows"},
  };
  guide.remedies.insert(guide.remedies.end(), own.begin(), own.end());
  guide.fallback = fallback;
  return guide;
}

}  // namespace

const BusGuide& modbus_guide() {
  static const BusGuide kGuide = make_guide();
  return kGuide;
}

}  // namespace slot51::sim
