// The reasons of PROFIBUS and its generic profile, brought about by a master on that bus.

#include "tests/host-sim/panel/asking.hpp"
#include "tests/masters/profibus_master.hpp"

namespace slot51::testing {
namespace {

TEST(ProfibusReasons, FromNoMasterToATurningMotorAndBack) {
  DpBench bench;
  const Asking why(bench.rig, "profibus");
  EXPECT_THAT(why(100ms), Is("no_master", "slave 3"));
  bench.connect();
  bench.fall_silent();

  Octets parameters = bench.project.parameters();
  parameters.at(5) = 0x13;
  bench.request(61, parameters);
  EXPECT_THAT(why(), Is("wrong_ident", "813"));
  parameters = bench.project.parameters();
  parameters.pop_back();
  bench.request(61, parameters);
  EXPECT_THAT(why(), Is("wrong_parameters", "51.21"));
  bench.request(61, bench.project.parameters());
  bench.request(62, hex("F2"));
  EXPECT_THAT(why(), Is("wrong_ppo", "got F2"));
  bench.request(61, bench.project.parameters());
  bench.request(62, bench.project.configuration);
  EXPECT_THAT(why(), Is("no_outputs"));

  bench.connect();
  bench.command({0x047F, 0x2000});
  EXPECT_THAT(why(), Is("no_fresh_start", "0x0476"));
  bench.command({0x007E});
  EXPECT_THAT(why(), Is("bit_10_clear"));
  bench.command({0x047E});
  EXPECT_THAT(why(), Is("not_started"));
  bench.fall_silent();
  EXPECT_THAT(why(600ms), Is("master_lost", "watchdog"));
  EXPECT_EQ(why.state(), "PROFIdrive, NOT READY");
  bench.connect();
  bench.command({0x047E});
  bench.command({0x047F});
  EXPECT_EQ(why(), "");
  EXPECT_EQ(why.state(), "PROFIdrive, OPERATION ENABLED");
}

TEST(ProfibusReasons, VendorModeIsAbbDrives) {
  DpBench bench({.header = 0x10});
  bench.connect();
  bench.command({0x0476});
  EXPECT_EQ(Asking(bench.rig, "profibus").state(), "ABB Drives, READY TO SWITCH ON");
}

TEST(ProfibusReasons, EachRefusalNamesItsOwnCure) {
  DpBench bench({.cut_off_ms = 0, .dpv1 = true});
  const Asking why(bench.rig, "profibus");
  const auto after = [&](const std::function<void()>& mistake) {
    bench.connect();
    bench.command({0x0476});
    bench.fall_silent();
    mistake();
    return why();
  };
  const auto after_parameter = [&](size_t index, uint8_t value) {
    Octets parameters = bench.project.parameters();
    parameters.at(index) = value;
    return after([&] { bench.request(61, parameters); });
  };
  EXPECT_THAT(after_parameter(0, 0xB9), Is("wrong_parameters", "station status B9"));
  EXPECT_THAT(after_parameter(1, 0), Is("wrong_parameters", "a watchdog time"));
  EXPECT_THAT(after_parameter(8, 0x20), Is("wrong_parameters", "alarms"));
  EXPECT_THAT(after_parameter(10, 0x80), Is("wrong_parameters", "header byte 80"));
  EXPECT_THAT(after([&] { bench.global_control(0x01); }), Is("wrong_parameters", "Global_Control"));
  EXPECT_THAT(after([&] { bench.exchange(Octets(4)); }), Is("wrong_ppo", "as many bytes"));
}

TEST(ProfibusReasons, AMasterThatIsThereButNotInControl) {
  DpBench bench;
  const Asking why(bench.rig, "profibus");
  bench.connect();
  bench.command({0x0476});
  bench.global_control(0x02);
  EXPECT_THAT(why(), Is("plc_stopped", "RUN"));
  bench.global_control(0);
  bench.pkw("23 A0 00 00 00 00 00 00");
  EXPECT_THAT(why(), Is("no_outputs", "write 1 to 928"));
  bench.pkw("23 A0 00 00 00 00 00 01");
  EXPECT_THAT(why(), Is("not_started"));

  bench.rig.set(5102, 9);
  bench.rig.refresh();
  EXPECT_THAT(why(), Is("master_lost", "slave 9"));
}

TEST(ProfibusReasons, APortWithNoRate) {
  DpBench bench;
  bench.line.unsupported_rates = {12'000'000, 6'000'000, 3'000'000, 1'500'000, 500'000,
                                  187'500,    93'750,    45'450,    19'200,    9'600};
  EXPECT_THAT(Asking(bench.rig, "profibus")(1s), Is("configuration_error", "baud rates"));
}

}  // namespace
}  // namespace slot51::testing
