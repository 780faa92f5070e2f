#pragma once

// Each bus's test master with ABB Drives set up. Once connected, it sends only when it is told to.

#include "tests/endurance/witness.hpp"
#include "tests/masters/devicenet_master.hpp"
#include "tests/masters/ethercat_master.hpp"
#include "tests/masters/modbus_master.hpp"
#include "tests/masters/powerlink_master.hpp"
#include "tests/masters/profibus_master.hpp"
#include "tests/masters/profinet_controller.hpp"

namespace slot51::testing {

struct Profinet : pn::Bench {
  explicit Profinet(Rig::Options options = {.switches = 10}) : Bench(std::move(options)) {
    plc.project.data_length = 40;
    plc.project.reduction = 1;
  }

  void connect() {
    plc.start();
    plc.sending = false;
    plc.transmit();
  }
  void put(int word, int reference) {
    plc.set({word, reference});
    plc.transmit();
  }
};

struct Profibus : DpBench {
  Profibus()
      : DpBench({.configuration = hex("F1"), .header = 0x10, .dpv1 = true, .watchdog_10ms = 2}) {}

  void connect() {
    DpBench::connect();
    fall_silent();
  }
  void put(int word, int reference) {
    outputs = words({word, reference});
    cycle();
    EXPECT_EQ(inputs.size(), 4U);
  }
};

struct DeviceNet : DeviceNetBench {
  explicit DeviceNet(Rig::Options options = {.settings = {{5106, 100}, {5107, 101}}})
      : DeviceNetBench(std::move(options)) {}

  void connect() { DeviceNetBench::connect(10); }
};

struct EtherCat : ethercat::Master {
  EtherCat() : Master({.settings = {{5102, 1}}}) { outputs.resize(4); }

  void connect() {
    to_pre_op();
    set_list(0x1C12, {0x1614});
    set_list(0x1C13, {0x1A14});
    to_op(4);
    cyclic = false;
  }
  void put(int word, int reference) {
    set_outputs({word, reference});
    EXPECT_EQ(exchange(), 3);  // The outputs are written, and the inputs read.
  }
};

struct Powerlink : PowerlinkMaster {
  Powerlink() : PowerlinkMaster({.settings = {{5102, 1}}}) { port.interrupts = true; }

  void put(int word, int reference) {
    cycling = false;
    set_words(word, reference);
    cycle();
  }
};

/// Starts the motor of one of these.
Witness witness_of(auto& bus) {
  return {bus.rig, [&](int word, int reference) { bus.put(word, reference); }};
}

}  // namespace slot51::testing
