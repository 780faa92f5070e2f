// The reasons of each bus and its generic profile, brought about by a master on that bus.

#include "tests/host-sim/panel/asking.hpp"
#include "tests/masters/ethercat_master.hpp"

namespace slot51::testing {
namespace {

TEST(EtherCatReasons, FromInitThroughDsp402) {
  using ethercat::Master;
  Master master;
  const Asking why(master.rig, "ethercat");
  EXPECT_THAT(why(), Is("no_master", "INIT"));
  master.to_pre_op();
  EXPECT_THAT(why(), Is("not_operational", "PRE-OP"));
  master.request(Master::kSafeOp);
  EXPECT_THAT(why(), Is("state_refused", "SM2"));
  master.to_pre_op();
  master.set_list(0x1C12, {0x1605});
  master.set_list(0x1C13, {0x1A05});
  master.outputs = Octets(4);
  master.to_op(4);

  const auto after = [&](int word) {
    master.set_outputs({word, 750});
    return why();
  };
  EXPECT_THAT(after(0), Is("no_command", "0x0006 and then 0x007F"));
  EXPECT_THAT(after(0x7F), Is("no_fresh_start", "Shutdown"));
  EXPECT_EQ(why.state(), "DSP 402, SWITCH ON DISABLED");
  EXPECT_THAT(after(0x04), Is("coast_stop", "Disable voltage"));
  EXPECT_THAT(after(0x02), Is("emergency_stop", "Quick stop"));
  EXPECT_THAT(after(0x06), Is("not_started", "0x007F"));
  EXPECT_EQ(why.state(), "DSP 402, READY TO SWITCH ON");
  EXPECT_THAT(after(0xFF), Is("reset_held", "bit 7"));
  EXPECT_THAT(after(0x07), Is("operation_disabled"));
  EXPECT_EQ(why.state(), "DSP 402, SWITCHED ON");
  EXPECT_THAT(after(0x0F), Is("ramp_zeroed", "write 0x007F"));
  EXPECT_EQ(after(0x7F), "");
  EXPECT_EQ(why.state(), "DSP 402, OPERATION ENABLED");
  why(300ms);
  after(0x7B);
  EXPECT_EQ(why.state(), "DSP 402, QUICK STOP ACTIVE");
  master.rig.drive().trip(0x2310);
  EXPECT_THAT(after(0x06), Is("fault", "0x0080"));
  EXPECT_EQ(why.state(), "DSP 402, FAULT");
  after(0x80);

  master.cyclic = false;
  EXPECT_THAT(why(200ms), Is("master_lost", "watchdog"));
  master.esc.set_link(false);
  EXPECT_THAT(why(), Is("no_link"));
}

TEST(EtherCatReasons, TheOtherProfilesPdo) {
  ethercat::Master master;
  master.rig.run(50ms);
  master.to_pre_op();
  master.set_list(0x1C12, {0x1614});
  master.set_list(0x1C13, {0x1A14});
  master.outputs = Octets(4);
  master.to_op(4);
  master.set_outputs({0x0476, 10000});
  EXPECT_THAT(Asking(master.rig, "ethercat")(), Is("wrong_profile", "51.02"));
}

TEST(Group51Labels, FollowTheManuals) {
  const auto name = [](const char* bus, size_t index) {
    return sim::find_bus(bus).guide.label(index).name;
  };
  EXPECT_EQ(name("modbus", 7), "IP address 4");
  EXPECT_EQ(name("modbus", 8), "Subnet mask 1");
  EXPECT_EQ(name("profinet", 15), "Gateway 4");
  EXPECT_EQ(name("profinet", 21), "Output 4");
  EXPECT_EQ(name("modbus", 22), "Input 1");
  EXPECT_EQ(name("profibus", 5), "PZD3 OUT");
  EXPECT_EQ(name("profibus", 20), "PZD10 IN");
  EXPECT_EQ(name("profibus", 22), "");
  EXPECT_EQ(name("devicenet", 16), "Output word 5");
  EXPECT_EQ(name("devicenet", 25), "Input word 9");
  EXPECT_EQ(name("ethercat", 2), "Profile");
  EXPECT_EQ(name("ethercat", 3), "");
  EXPECT_EQ(name("powerlink", 3), "Node ID");
}

}  // namespace
}  // namespace slot51::testing
