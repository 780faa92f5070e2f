// The board apart from its buses: start-up, identity, failures, and the emulator's own strictness.

#include "hal/board.hpp"
#include "host-sim/buses/ethercat/controller.hpp"
#include "tests/masters/devicenet_master.hpp"
#include "tests/masters/modbus_master.hpp"
#include "tests/masters/powerlink_master.hpp"
#include "tests/stm32f767/fixture.hpp"

namespace slot51::testing::stm32 {
namespace {

using hal::Strap;

/// With nothing on its cable.
struct Board : OnNucleo {
  Rig& start(Strap strap = Strap::kEthernet) {
    rig.emplace(nucleo.in({.strap = strap,
                           .plug =
                               [this, strap](hal::Board& ends) {
                                 ends.ethernet = &wire;
                                 plug(strap, ends);
                               },
                           .switches = 10}));
    rig->run(30ms);
    return *rig;
  }
  void plug(Strap strap, hal::Board& ends) {
    ends.can = strap == Strap::kDeviceNet ? &can : nullptr;
    ends.esc = strap == Strap::kEtherCat ? &esc : nullptr;
  }
  bool says(const std::string& start) {
    return rig->run_until([&] { return rig->note().starts_with(start); }, 3s);
  }

  FakeEthernet wire;
  FakeCan can;
  sim::ethercat::Controller esc{{}};
  std::optional<Rig> rig;
};

TEST_F(Board, TheBinAndHexFilesHoldWhatTheElfLoads) {
  const Octets flash = flash_contents();
  EXPECT_TRUE(read_file(std::string(kImageStem) + ".bin") == flash);
  const Octets text = read_file(std::string(kImageStem) + ".hex");
  std::istringstream lines(std::string(text.begin(), text.end()));
  Octets loaded(flash.size());
  size_t page = 0;
  for (std::string line; lines >> line;) {
    const auto number = [&](size_t place, size_t digits) {
      return std::stoul(line.substr(place, digits), nullptr, 16);
    };
    page = number(7, 2) == 4 ? number(9, 4) << 16 : page;
    const size_t first = page + number(3, 4) - 0x08000000;
    for (size_t index = 0, count = number(7, 2) == 0 ? number(1, 2) : 0; index < count; ++index) {
      loaded.at(first + index) = static_cast<uint8_t>(number(9 + 2 * index, 2));
    }
  }
  EXPECT_TRUE(loaded == flash);
}

TEST_F(Board, RunsAt192MegahertzWithItsCachesAndMpuOn) {
  start();
  EXPECT_EQ(rig->drive().link().report().leds.module.colour, hal::Colour::kGreen);
  EXPECT_EQ(nucleo.read(0x40023804) & 0x437FFF, 0x400000U | 192 << 6 | 4);
  EXPECT_EQ(nucleo.read(0x40023808) & 0xC, 8U);
  EXPECT_EQ(nucleo.read(0xE000ED14) & 0x30000, 0x30000U);
  EXPECT_EQ(nucleo.read(0xE000ED94), 1U);
}

TEST_F(Board, TheVectorsTheMpuAndTheFlashingScriptFollowTheLayout) {
  start();
  EXPECT_EQ(nucleo.read(0xE000ED08), symbol("slot51_code_start"));
  EXPECT_EQ(symbol("slot51_code_end") - symbol("slot51_code_start"), symbol("slot51_flash_budget"));
  EXPECT_TRUE(nucleo.may_run_code_at(symbol("slot51_code_end") - 1));
  EXPECT_FALSE(nucleo.may_run_code_at(symbol("slot51_records_start")));
  EXPECT_EQ(symbol("slot51_ram_end") - symbol("slot51_ram_start") + symbol("slot51_dma_ram_end") -
                symbol("slot51_dma_ram_start"),
            96U * 1024);

  // Boards in the field have their data here.
  EXPECT_EQ(symbol("slot51_records_start"), 0x08100000U);
  EXPECT_EQ(symbol("slot51_provisioning_start"), 0x08108000U);
  const Octets bytes = read_file(SLOT51_ROOT "/firmware/stm32f767/flash.tcl");
  const std::string script(bytes.begin(), bytes.end());
  const std::string setting = "set kProvisioning ";
  EXPECT_EQ(std::stoul(script.substr(script.find(setting) + setting.size()), nullptr, 16),
            symbol("slot51_provisioning_start"));
}

TEST_F(Board, TakesItsAddressFromTheChipsIdUnlessProvisioned) {
  const auto address = [this] {
    wire.from_adapter.clear();
    EXPECT_TRUE(rig->run_until([this] { return !wire.from_adapter.empty(); }));
    return Octets(&wire.from_adapter.at(0)[6], &wire.from_adapter.at(0)[12]);
  };
  start();
  EXPECT_EQ(address(), hex("02 51 00 00 00 01"));

  hardware.second_bank[0x8005] ^= 1;
  rig->restart_adapter();
  EXPECT_EQ(address(), hex("02 51 72 34 A1 6E"));  // With zlib's CRC-32 of the id.
  EXPECT_TRUE(says("the provisioning is unreadable"));

  std::fill_n(&hardware.second_bank[0x8000], 16, 0xFF);
  rig->restart_adapter();
  EXPECT_EQ(address(), hex("02 51 72 34 A1 6E"));
  EXPECT_TRUE(hardware.green);
}

TEST_F(Board, SupervisionExpiresOnTimeAcrossTheTimersWrap) {
  ModbusBench bench(nucleo.in({.switches = 10, .settings = {{5117, 2}}}));
  nucleo.age_until_wrap_is(150ms);
  bench.rig.run(50ms);
  ASSERT_EQ(bench.connect().write(1, {0x0476, 0}), 0);
  ASSERT_LT(nucleo.since_wrap(), 0us);
  bench.rig.run(190ms);
  ASSERT_GT(nucleo.since_wrap(), 0us);
  EXPECT_EQ(bench.rig.get(5131), 5);
  bench.rig.run(20ms);  // 51.17 gives the master 200 ms.
  EXPECT_NE(bench.rig.get(5131), 5);
}

TEST_F(Board, AFaultIsShownAfterTheRestartUntilARefresh) {
  start();
  nucleo.jump(kErasedFlash);
  EXPECT_TRUE(says("restarted by a fault at 0805FF00h, CFSR 00010000h; IP address 192.168.0.10"))
      << rig->note();
  EXPECT_EQ(hardware.resets, 1);
  EXPECT_FALSE(hardware.green);
  rig->refresh();
  EXPECT_THAT(rig->note(), Not(HasSubstr("fault")));

  rig->restart_adapter();
  rig->run(50ms);
  EXPECT_THAT(rig->note(), Not(HasSubstr("fault")));
  EXPECT_TRUE(hardware.green);
}

TEST_F(Board, AStackOverflowIsAFaultLikeAnother) {
  start();
  nucleo.exhaust_stack();
  EXPECT_TRUE(says("restarted by a fault at 00h")) << rig->note();
}

TEST_F(Board, TheWatchdogRestartsAStuckLoop) {
  start();
  nucleo.get_stuck();
  EXPECT_TRUE(says("the watchdog restarted the adapter")) << rig->note();
  EXPECT_EQ(hardware.resets, 1);
}

TEST_F(Board, AClockThatStopsEndsTheBusButNotTheDriveLink) {
  start();
  hardware.dead.set(kOscillator);
  EXPECT_TRUE(says("the 8 MHz clock or the PLL failed; the straps")) << rig->note();
  EXPECT_EQ(hardware.resets, 1);
}

TEST_F(Board, GoesOnByItselfWhenTheClockComesLate) {
  hardware.dead.set(kOscillator);
  ModbusBench bench(nucleo.bare_in(with_fixed_address()));
  EXPECT_THAT(bench.rig.note(), StartsWith("the 8 MHz clock"));
  bench.rig.line()->set_cut(true);  // It is quicker to emulate.
  EXPECT_THAT(read_console(bench.rig, kHeader), HasSubstr("trouble 3: the 8 MHz clock"));
  EXPECT_TRUE(bench.rig.run_until([this] { return !hardware.red_flashes.empty(); }, 3s));
  EXPECT_THAT(hardware.red_flashes, ElementsAre(3));
  EXPECT_EQ(hardware.resets, 0);

  bench.rig.line()->set_cut(false);
  hardware.dead.reset(kOscillator);
  bench.rig.run(600ms);
  EXPECT_TRUE(bench.host.ping(ModbusBench::kAdapter));
  EXPECT_TRUE(hardware.green);
  EXPECT_FALSE(bench.rig.drive().faults().any());
  EXPECT_EQ(nucleo.read(0x40023804) & 0x40003F, 0x400004U);  // The PLL has the 8 MHz.
}

TEST_F(Board, NoTroubleHidesAnother) {
  hardware.single_bank = true;
  hardware.second_bank[0x8005] ^= 1;
  start();
  nucleo.get_stuck();
  ASSERT_TRUE(rig->run_until([this] { return hardware.resets == 1; }, 1s));
  EXPECT_THAT(read_console(*rig), HasSubstr("last restart: the watchdog restarted the adapter\n"
                                            "trouble 5: flash is not dual-bank: use ./dev flash\n"
                                            "trouble 7: the provisioning is unreadable\n"));
  EXPECT_TRUE(rig->run_until([this] { return hardware.red_flashes.size() == 5; }, 20s));
  // The first count has the flash that the restart cut short as well.
  EXPECT_THAT(hardware.red_flashes, ElementsAre(::testing::_, 5, 7, 1, 5));
}

TEST_F(Board, ATroubleThatEndsIsCleared) {
  start();
  hardware.dead.set(kPhy);
  EXPECT_TRUE(says("the Ethernet MAC or PHY failed"));
  hardware.dead.reset(kPhy);
  rig->run(200ms);
  EXPECT_THAT(rig->note(), Not(HasSubstr("failed")));
  EXPECT_THAT(read_console(*rig), HasSubstr("trouble: none"));
  EXPECT_TRUE(hardware.green);
}

TEST_F(Board, ASingleBankIsShown) {
  hardware.single_bank = true;
  start();
  EXPECT_TRUE(says("flash is not dual-bank")) << rig->note();
}

TEST_F(Board, AnEraseThatNeverEndsIsGivenUp) {
  PowerlinkMaster master(nucleo.in());
  master.rig.run(50ms);
  master.period = 20ms;
  master.join();
  hardware.dead.set(kFlash);
  EXPECT_NE(master.write(0x1010, 3, hex("73 61 76 65")), 0U);
  EXPECT_THAT(master.rig.note(), HasSubstr("the flash failed"));
  EXPECT_EQ(hardware.resets, 0);
}

TEST_F(Board, AnEthernetDmaThatStopsIsShown) {
  ModbusBench bench(nucleo.in({.switches = 10}));
  hardware.dead.set(kMacDma);
  EXPECT_FALSE(bench.host.ping(ModbusBench::kAdapter));
  EXPECT_TRUE(bench.rig.run_until(
      [&] { return bench.rig.note().starts_with("the Ethernet MAC or PHY failed"); }));
}

struct Death {
  const char* name;
  Part part;
  Strap strap;
  const char* note;
};

struct DeadPart : Board, ::testing::WithParamInterface<Death> {};

TEST_P(DeadPart, IsNamedToTheDrive) {
  hardware.dead.set(GetParam().part);
  start(GetParam().strap);
  EXPECT_TRUE(says(GetParam().note)) << rig->note();
  EXPECT_FALSE(hardware.green);
  EXPECT_EQ(hardware.resets, 0);
}

INSTANTIATE_TEST_SUITE_P(
    AtPowerUp, DeadPart,
    ::testing::Values(Death{"Oscillator", kOscillator, Strap::kEthernet, "the 8 MHz clock"},
                      Death{"Pll", kPll, Strap::kEthernet, "the 8 MHz clock or the PLL"},
                      Death{"BusyLine", kBusyLine, Strap::kEthernet, "the dual-port RAM failed"},
                      Death{"PhyClock", kPhyClock, Strap::kEthernet, "the Ethernet MAC or PHY"},
                      Death{"Phy", kPhy, Strap::kPowerlink, "the Ethernet MAC or PHY"},
                      Death{"Can", kCan, Strap::kDeviceNet, "the CAN controller failed"},
                      Death{"Usart", kUsart, Strap::kProfibus, "the USART failed"},
                      Death{"Spi", kSpi, Strap::kEtherCat, "the LAN9252 failed"},
                      Death{"Esc", kEsc, Strap::kEtherCat, "the LAN9252 failed"}),
    [](const auto& info) { return info.param.name; });

/// What a faulty driver might do, on a board that is running.
struct Models : Board {
  /// Each pair is an address and the value to write there. Returns the complaint.
  std::string after(std::initializer_list<std::pair<uint32_t, uint32_t>> writes) {
    try {
      for (const auto& [address, value] : writes) {
        nucleo.write(address, value);
      }
    } catch (const Misuse& error) {
      return error.what();
    }
    return "";
  }
};

TEST_F(Models, RefuseMisuseOfClocksPinsAndRegisters) {
  start(Strap::kDeviceNet);
  EXPECT_EQ(after({{0x4001140C, 16}}), "USART6 at 0x4001140c: its clock is not enabled");
  EXPECT_THAT(after({{0x40006410, 0}}), HasSubstr("no such register"));
  EXPECT_THAT(after({{0x40004400, 0}}), HasSubstr("nothing is there"));
  EXPECT_THAT(after({{0x4000641C, 5}}), HasSubstr("outside initialisation"));
  EXPECT_THAT(after({{0x40023804, 0}}), HasSubstr("the PLL is changed while it is on"));
  EXPECT_THAT(after({{0x40020424, 0x88}, {0x40006400, 1}}), HasSubstr("PB8 lacks its function"));
  EXPECT_THAT(after({{0x40007000, 0x1C000}, {0x40007000, 0x3C000}}),
              HasSubstr("a peripheral has its clock during the switch to over-drive"));
  EXPECT_THAT(after({{0x4000480C, 100}}), HasSubstr("rate is changed while it is on"));
  EXPECT_THAT(after({{0x40023C00, 5}, {0x40023808, 0x9402}}), HasSubstr("too few wait states"));
}

TEST_F(Models, RefuseMisuseOfTheFlash) {
  start();
  EXPECT_THAT(after({{0x08100000, 0}}), HasSubstr("not unlocked"));
  EXPECT_THAT(after({{0x40023C04, 0xCDEF89AB}}), HasSubstr("a wrong key"));
  EXPECT_EQ(after({{0x40023C04, 0x45670123}, {0x40023C04, 0xCDEF89AB}}), "");
  EXPECT_THAT(after({{0x08100000, 0}}), HasSubstr("without PG"));
  EXPECT_THAT(after({{0x40023C10, 0x201}, {0x08108000, 0}}), HasSubstr("programmed twice"));
  EXPECT_THAT(after({{0x40023C10, 0x10202 | 12 << 3}}), HasSubstr("outside the second bank"));
  EXPECT_EQ(after({{0x40023C10, 0x10202 | 16 << 3}}), "");
  EXPECT_THROW(nucleo.read(0x08104000), Misuse);
}

TEST_F(Models, RefuseWhatTheDmaOwnsAndWhatItDoesNot) {
  start();
  const uint32_t descriptor = nucleo.read(0x4002900C);
  EXPECT_THAT(after({{descriptor + 4, 64}}),
              HasSubstr("a descriptor is changed that the DMA owns"));
  EXPECT_THROW(nucleo.read(nucleo.read(descriptor + 8)), Misuse);
  EXPECT_THAT(after({{0x40029004, 0}}), HasSubstr("a descriptor that it does not own"));
  // With the MPU off, SRAM2 is cached.
  EXPECT_THAT(after({{0xE000ED94, 0}, {0x40029004, 0}}), HasSubstr("in its cache"));
}

TEST_F(Models, HaltTheImageItself) {
  start();
  nucleo.write(0x40023838, 0);
  rig->run(20ms);
  EXPECT_THAT(nucleo.take_misuse(), StartsWith("dual-port RAM at 0x60000"));
}

}  // namespace
}  // namespace slot51::testing::stm32
