#pragma once

// States, commands and error codes in these tests are numbered as in EPSG DS 301.

#include <gmock/gmock.h>

#include "protocols/powerlink/conditions.hpp"
#include "tests/masters/powerlink_master.hpp"
#include "tests/support/conditions.hpp"

namespace slot51::testing {

namespace condition = powerlink::condition;

class PowerlinkNode : public ::testing::Test {
 protected:
  using Colour = hal::Colour;
  using Indication = link::Indication;
  using Master = PowerlinkMaster;
  using Pattern = link::Pattern;

  Indication status_led() {
    rig.run(3ms);
    return rig.leds().module;
  }
  bool drive_has_lost_master() {
    rig.run(2ms);
    return rig.drive().link().control_lost();
  }
  Octets status(uint8_t flags = 0) {
    mn.soc();
    mn.preq();
    return mn.soa(Master::kStatus, flags);
  }
  void run_motor() {
    mn.set_words(0x06, 600);
    rig.run(10ms);
    mn.set_words(0x7F, 600);
    rig.run(10ms);
    ASSERT_TRUE(rig.running());
  }
  Octets newest_error() {
    mn.cycling = true;
    mn.open_sdo();
    return slice(mn.read(0x1003, 1).data, 0, 4);
  }

  bool stands(const core::Condition& wanted) {
    rig.run(10ms);
    return testing::stands(rig, wanted);
  }

  Master mn;
  Rig& rig = mn.rig;
};

}  // namespace slot51::testing
