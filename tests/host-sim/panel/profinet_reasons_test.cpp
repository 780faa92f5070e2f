#include "tests/host-sim/panel/asking.hpp"
#include "tests/masters/profinet_controller.hpp"

namespace slot51::testing::pn {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

struct ProfinetReasons : ::testing::Test, Bench {
  explicit ProfinetReasons(Rig::Options options = {.switches = 10}) : Bench(std::move(options)) {}

  Asking why{rig, "profinet"};
};

TEST_F(ProfinetReasons, FromNoStationNameToATurningMotor) {
  EXPECT_THAT(why(), Is("no_station_name", "DCP"));
  name_station("pump-1");
  EXPECT_THAT(why(), Is("no_master", "station name"));
  plc.connect();
  EXPECT_THAT(why(), Is("no_outputs", "start-up"));

  plc.data_status = 0x25;
  plc.start(Project::telegram());
  EXPECT_THAT(why(), Is("plc_stopped", "RUN"));
  plc.data_status = 0x35;
  plc.bad_subslot = 2;
  EXPECT_THAT(why(), Is("no_outputs", "as good"));
  plc.bad_subslot.reset();
  EXPECT_THAT(why(), Is("no_command", "0x0476"));
  plc.sending = false;
  EXPECT_THAT(why(200ms), Is("master_lost", "cyclic data stopped"));
  plc.start();
  plc.set({0x0476, 0x2000});
  plc.set({0x047F, 0x2000});
  EXPECT_EQ(why(), "");
  EXPECT_EQ(why.state(), "PROFIdrive, OPERATION ENABLED");
}

TEST_F(ProfinetReasons, StopActionIsBlamedOnWhatBroughtItAbout) {
  plc.start(Project::telegram());
  plc.bad_subslot = 2;
  EXPECT_THAT(why(), Is("no_outputs", "as good"));
  plc.data_status = 0x25;
  EXPECT_THAT(why(), Is("plc_stopped", "RUN"));
}

TEST_F(ProfinetReasons, ControlRightsThatShutOutTheTelegram) {
  plc.start(Project::telegram());
  plc.ask("01 02 01 01 10 01 03 A0 00 00 42 01 00 00");
  EXPECT_THAT(why(), Is("no_outputs", "928"));
  plc.ask("02 02 01 01 10 01 03 A0 00 00 42 01 00 01");
  EXPECT_THAT(why(), Is("no_command"));
}

TEST_F(ProfinetReasons, AProjectThatDoesNotFit) {
  plc.project.send_clock = 5;
  plc.connect();
  EXPECT_THAT(why(), Is("connection_refused", "192.168.0.200"));
  plc.project = Project::ppo(3);
  plc.project.submodules.back().module = 0x77;
  plc.connect();
  EXPECT_THAT(why(), Is("wrong_module", "77h"));
  plc.data_status = 0x25;
  plc.start(Project::ppo(4, words({0, 8888}) + Octets(26)));
  EXPECT_THAT(why(), Is("configuration_error", "PZD3 = 8888"));
}

TEST_F(ProfinetReasons, ControllerThatHasGoneIsNamedByItsOwnAddress) {
  name_station("pump-1");
  rig.set(3018, 2);
  plc.start();
  plc.sending = false;
  rig.run(100ms);
  // Each of these makes the adapter tell of its own address again.
  rig.refresh();
  send(dcp_request(kDcpSet, option(0x0102, be16(0) + be32(kDevice) + be32(0xFFFFFF00) + be32(0))));
  EXPECT_THAT(why(), Is("master_lost", "192.168.0.200"));
  EXPECT_THAT(why(), Not(HasSubstr("192.168.0.10")));
}

TEST_F(ProfinetReasons, EachEndOfAConnectionHasItsOwnCause) {
  rig.set(3018, 2);  // No trip, which would keep its first cause.
  plc.start();
  plc.release();
  EXPECT_THAT(why(), Is("master_lost", "ended by the controller at 192.168.0.200"));
  plc.sending = false;
  plc.connect();
  EXPECT_THAT(why(11s), Is("master_lost", "did not finish its start-up"));
  plc.connect();
  plc.end_parameters();
  plc.confirm_ready(0xDD814006);
  EXPECT_THAT(why(), Is("master_lost", "refused ApplicationReady"));
}

TEST_F(ProfinetReasons, NameThatIsLostOutranksTheControllerThatHasGone) {
  name_station("pump-1", false);
  plc.start();
  plc.release();
  name_station("", false);
  EXPECT_THAT(why(), Is("no_station_name"));
  name_station("pump-2", false);
  EXPECT_THAT(why(), Is("master_lost", "this station name"));
  rig.restart_adapter();
  EXPECT_THAT(why(200ms), Is("no_station_name"));
}

TEST_F(ProfinetReasons, PulledCableComesFirst) {
  wire.plugged = false;
  EXPECT_THAT(why(1s), Is("no_link"));
}

struct ProfinetReasonsWithoutAddress : ProfinetReasons {
  ProfinetReasonsWithoutAddress() : ProfinetReasons(Rig::Options{}) {}
};

TEST_F(ProfinetReasonsWithoutAddress, NameComesBeforeTheAddress) {
  EXPECT_THAT(why(), Is("no_station_name"));
  name_station("pump-1");
  EXPECT_THAT(why(), Is("no_address", "same name"));
  rig.set(5103, 0);
  rig.refresh();
  EXPECT_THAT(why(), Is("no_address", "same name"));
}

}  // namespace
}  // namespace slot51::testing::pn
