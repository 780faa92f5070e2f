#include <gmock/gmock.h>

#include "protocols/ip/conditions.hpp"
#include "tests/masters/modbus_master.hpp"
#include "tests/support/conditions.hpp"

namespace slot51::testing {
namespace {

namespace condition = slot51::ip::condition;
using hal::Colour;
using link::Arguments;
using link::Indication;
using link::Pattern;

Rig::Options fixed(uint32_t address, uint32_t mask = 0xFFFFFF00, uint32_t gateway = 0) {
  Rig::Options options{.settings = {{5103, 0}}};
  link::ParameterId id = 5104;
  for (const uint8_t octet : be32(address) + be32(mask) + be32(gateway)) {
    options.settings.emplace_back(id++, octet);
  }
  return options;
}

constexpr uint32_t kStatic = ip(192, 168, 0, 6);
constexpr uint32_t kGleaned = ip(192, 168, 0, 77);

bool serves(ModbusBench& bench, uint32_t address) {
  ModbusClient client = bench.connect(address);
  return client.tcp.is_open() && client.read(1105) == 1500;
}

void apply(ModbusBench& bench, const Rig::Options& options) {
  for (const auto& [id, value] : options.settings) {
    bench.rig.set(id, value);
  }
  bench.rig.refresh();
}

TEST(Addressing, SwitchOverridesDhcpAndTheStoredAddress) {
  Rig::Options options = fixed(kStatic);
  options.switches = 254;
  ModbusBench bench(options);
  EXPECT_TRUE(serves(bench, ip(192, 168, 0, 254)));
  EXPECT_FALSE(serves(bench, kStatic));
}

TEST(Addressing, SwitchAt255IsAConfigurationError) {
  ModbusBench bench({.switches = 255});
  bench.host.ping(kGleaned);
  bench.rig.run(600ms);
  EXPECT_EQ(bench.rig.get(5131), 3);
  EXPECT_TRUE(stands(bench.rig, condition::kSwitchAt255));
  EXPECT_FALSE(stands(bench.rig, condition::kNoAddress));
  EXPECT_EQ(bench.rig.leds().module, (Indication{Colour::kRed, Pattern::kFlashing}));
  EXPECT_EQ(bench.rig.leds().network, Indication{});
}

TEST(Addressing, DhcpComesBeforeTheStoredAddress) {
  Rig::Options options = fixed(kStatic);
  options.settings.emplace_back(5103, 1);
  ModbusBench bench(options);
  ASSERT_FALSE(bench.host.seen.empty());
  EXPECT_EQ(load_be32(&bench.host.seen[0][34]), 68U << 16 | 67);  // The UDP ports.
  EXPECT_FALSE(serves(bench, kStatic));
  EXPECT_EQ(bench.rig.leds().network, Indication{});
  EXPECT_TRUE(stands(bench.rig, condition::kAwaitingDhcp));
}

TEST(Addressing, OneConditionAtATimeTellsHowFarItIs) {
  ModbusBench bench(fixed(0));
  const auto standing = [&bench] { return bench.rig.drive().pages().conditions(); };
  using Standing = link::PageReader::Conditions;
  EXPECT_EQ(standing(), (Standing{{condition::kNoAddress.number}}));
  apply(bench, fixed(kStatic));
  EXPECT_EQ(standing(), (Standing{{condition::kProbing.number, {kStatic}}}));
  bench.rig.run(600ms);
  EXPECT_EQ(standing(), (Standing{{condition::kFixedAddress.number, {kStatic, 0xFFFFFF00}}}));
  EXPECT_EQ(bench.rig.drive().pages().ip_address(), kStatic);
}

TEST(Addressing, LeaseIsShownAndOutlivesAChangeOfProtocol) {
  ModbusBench bench({.switches = 0});
  // RFC 2131: DHCPOFFER is 2 and DHCPACK 5. The options are the server, a day's lease and the mask.
  for (const uint8_t type : {2, 5}) {
    const Octets transaction = slice(bench.host.seen.back(), 46, 4);
    const Octets reply = hex("02 01 06 00") + transaction + Octets(8) + be32(kStatic) + Octets(8) +
                         octets(FakeEthernet::kMac) + Octets(202) + hex("63 82 53 63 35 01") +
                         Octets{type} + hex("36 04") + be32(bench.host.address) +
                         hex("33 04 00 01 51 80 01 04 FF FF 00 00 FF");
    bench.host.send_frame(bench.host.udp_frame(kStatic, 67, 68, reply));
    bench.host.exchange();
  }
  bench.rig.run(600ms);
  EXPECT_FALSE(stands(bench.rig, condition::kAwaitingDhcp));
  for (const int protocol : {1, 0}) {
    bench.rig.set(5116, protocol);
    bench.rig.refresh();
    EXPECT_TRUE(bench.host.ping(kStatic));
    EXPECT_EQ(arguments_of(bench.rig, condition::kLeasedAddress), (Arguments{kStatic, 0xFFFF0000}));
  }
}

TEST(Addressing, NoLinkStandsBesideTheAddressUntilTheCableIsBack) {
  ModbusBench bench;
  for (const bool plugged : {false, true}) {
    bench.wire.plugged = plugged;
    bench.rig.run(300ms);
    EXPECT_EQ(stands(bench.rig, condition::kNoLink), !plugged);
    EXPECT_TRUE(stands(bench.rig, condition::kFixedAddress));
  }
}

TEST(Addressing, NewAddressAndRateTakeEffectAtRefresh) {
  ModbusBench bench(fixed(kStatic));
  bench.rig.set(5107, 7);
  bench.rig.set(5102, 4);
  bench.rig.run(1s);
  EXPECT_TRUE(serves(bench, kStatic));
  EXPECT_EQ(bench.wire.rate, hal::LinkRate::kAuto);
  bench.rig.refresh();
  bench.rig.run(600ms);
  EXPECT_TRUE(serves(bench, kStatic + 1));
  EXPECT_FALSE(serves(bench, kStatic));
  EXPECT_EQ(bench.wire.rate, hal::LinkRate::k10Half);
}

TEST(Addressing, RepliesToAnotherSubnetGoToTheGateway) {
  constexpr uint32_t kGateway = ip(10, 0, 0, 1);
  ModbusBench bench(fixed(ip(10, 0, 0, 6), 0xFFFFFF00, kGateway));
  EXPECT_FALSE(bench.host.ping(ip(10, 0, 0, 6)));
  EXPECT_EQ(load_be32(&bench.host.seen.back()[38]), kGateway);
  bench.host.squatting = kGateway;
  bench.rig.run(2s);
  EXPECT_TRUE(serves(bench, ip(10, 0, 0, 6)));
}

TEST(Addressing, UnfitSettingsAreNamedUntilTheyArePutRight) {
  const std::vector<std::pair<Rig::Options, const core::Condition*>> cases{
      {fixed(kStatic, 0xFF00FF00), &condition::kBadMask},
      {fixed(ip(192, 168, 0, 255)), &condition::kBadAddress},
      {fixed(ip(224, 0, 0, 1)), &condition::kBadAddress},
      {fixed(ip(127, 0, 0, 1)), &condition::kBadAddress},
      {fixed(kStatic, 0xFFFFFF00, ip(10, 0, 0, 1)), &condition::kBadGateway}};
  for (const auto& [options, cause] : cases) {
    ModbusBench bench(options);
    EXPECT_EQ(bench.rig.get(5131), 3);
    EXPECT_TRUE(stands(bench.rig, *cause)) << cause->id;
    apply(bench, fixed(kStatic));
    EXPECT_FALSE(stands(bench.rig, *cause)) << cause->id;
  }
}

TEST(DuplicateAddress, AddressInUseIsLeftToItsOwnerUntilThatIsGone) {
  ModbusBench bench(fixed(0));
  bench.host.squatting = kStatic;
  apply(bench, fixed(kStatic));
  bench.rig.run(12s);
  EXPECT_EQ(bench.rig.leds().network, (Indication{Colour::kRed, Pattern::kSteady}));
  EXPECT_EQ(bench.rig.leds().module, (Indication{Colour::kRed, Pattern::kFlashing}));
  EXPECT_EQ(arguments_of(bench.rig, condition::kDuplicateAddress), Arguments{kStatic});
  EXPECT_FALSE(serves(bench, kStatic));
  ASSERT_GE(bench.host.seen.size(), 2U);
  for (const Octets& frame : bench.host.seen) {
    EXPECT_EQ(load_be32(&frame[28]), 0U) << "only probes, which claim no address";
  }

  bench.host.squatting = 0;
  bench.rig.run(6s);
  EXPECT_TRUE(serves(bench, kStatic));
  EXPECT_FALSE(stands(bench.rig, condition::kDuplicateAddress));
  EXPECT_EQ(bench.rig.leds().module, (Indication{Colour::kGreen, Pattern::kSteady}));
}

TEST(DuplicateAddress, LaterChallengeIsShownAndDefendedOnce) {
  ModbusBench bench(fixed(kStatic));
  ModbusClient master = bench.connect(kStatic);
  bench.host.send_frame(bench.host.arp_frame(1, kStatic, kStatic));
  bench.rig.run(20ms);
  EXPECT_EQ(bench.rig.leds().network, (Indication{Colour::kRed, Pattern::kSteady}));
  EXPECT_EQ(master.read(1105), 1500);
  bench.host.send_frame(bench.host.arp_frame(1, kStatic, kStatic));
  bench.rig.run(20ms);
  EXPECT_FALSE(serves(bench, kStatic));
}

TEST(DuplicateAddress, IsLookedForAgainWhenTheCableComesBack) {
  ModbusBench bench(fixed(kStatic));
  bench.wire.plugged = false;
  bench.rig.run(300ms);
  bench.host.squatting = kStatic;
  bench.wire.plugged = true;
  bench.rig.run(600ms);
  EXPECT_TRUE(stands(bench.rig, condition::kDuplicateAddress));
}

TEST(Gleaning, PingToTheMacAddressSetsAndStoresTheAddress) {
  ModbusBench bench({.switches = 0});
  bench.host.ping(kStatic);  // Too early: it may be meant for the lease of before the restart.
  bench.rig.run(5s);
  EXPECT_EQ(bench.rig.get(5103), 1);
  bench.host.ping(kGleaned);
  bench.rig.run(600ms);
  EXPECT_TRUE(serves(bench, kGleaned));
  EXPECT_TRUE(bench.host.ping(kGleaned));
  EXPECT_EQ(bench.rig.get(5103), 0);
  EXPECT_EQ(bench.rig.get(5107), 77);
  bench.rig.restart_drive();
  bench.rig.restart_adapter();
  bench.rig.run(600ms);
  EXPECT_TRUE(serves(bench, kGleaned));
}

TEST(Gleaning, KeepsMaskAndGatewayWithinTheSubnet) {
  ModbusBench bench(fixed(kStatic, 0xFFFF0000, ip(192, 168, 9, 1)));
  bench.host.ping(kGleaned);
  bench.rig.run(600ms);
  EXPECT_EQ(bench.rig.get(5107), 77);
  EXPECT_EQ(bench.rig.get(5110), 0);
  EXPECT_EQ(bench.rig.get(5114), 9);
}

TEST(Gleaning, IsIgnoredWhileAMasterIsInControl) {
  ModbusBench bench(fixed(kStatic));
  const auto moves = [&] {
    bench.host.ping(kGleaned);
    bench.rig.run(600ms);
    return bench.rig.get(5107) == 77;
  };
  ModbusClient master = bench.connect(kStatic);
  master.write(1, {0x0476, 10000});
  EXPECT_FALSE(moves());
  master.write(1, {0x047F});
  master.tcp.shut_down();
  EXPECT_FALSE(moves());

  ModbusClient last = bench.connect(kStatic);
  last.write(1, {0x0476});
  last.tcp.shut_down();
  EXPECT_TRUE(moves());
}

TEST(Gleaning, PingToTheFormerAddressDoesNotUndoAMove) {
  ModbusBench bench(fixed(kStatic));
  bench.rig.set(5107, 77);
  bench.rig.refresh();
  bench.rig.run(1s);
  bench.host.ping(kStatic);
  bench.rig.run(1s);
  EXPECT_TRUE(serves(bench, kGleaned));
}

TEST(Gleaning, WhereAMasterGivesAddressesItWaitsForARefresh) {
  Rig::Options options = fixed(kStatic);
  options.settings.emplace_back(5116, 1);
  ModbusBench bench(options);
  bench.host.ping(kGleaned);
  bench.rig.run(600ms);
  EXPECT_TRUE(bench.host.ping(kStatic));
  EXPECT_EQ(arguments_of(bench.rig, condition::kAddressStored), Arguments{kGleaned});
  bench.rig.refresh();
  EXPECT_TRUE(bench.host.ping(kGleaned));
  EXPECT_FALSE(stands(bench.rig, condition::kAddressStored));
}

TEST(Gleaning, NeverOverridesTheSwitch) {
  ModbusBench bench;
  bench.host.ping(kGleaned);
  bench.rig.run(600ms);
  EXPECT_TRUE(serves(bench, ModbusBench::kAdapter));
}

TEST(Gleaning, TakesOnlyAWholePingSentToUsWithAFitAddress) {
  ModbusBench bench(fixed(kStatic));
  Octets broadcast = bench.host.ping_frame(kGleaned);
  std::fill_n(broadcast.begin(), 6, 0xFF);
  Octets damaged = bench.host.ping_frame(kGleaned);
  damaged[33] ^= 1;
  Octets cut = bench.host.ping_frame(kGleaned);
  cut.resize(43);
  for (const Octets& frame :
       {broadcast, damaged, cut, bench.host.udp_frame(kGleaned, 1, 2, Octets(20)),
        bench.host.ping_frame(ip(192, 168, 0, 255)), bench.host.ping_frame(ip(224, 0, 0, 1)),
        bench.host.ping_frame(bench.host.address)}) {
    bench.host.send_frame(frame);
    bench.rig.run(100ms);
    EXPECT_EQ(bench.rig.get(5107), 6);
  }
}

}  // namespace
}  // namespace slot51::testing
