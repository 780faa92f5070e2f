// A controller exchanges PPO 6, with all ten words mapped, every 250 us.

#include "tests/bench/trial.hpp"
#include "tests/masters/profinet_controller.hpp"

namespace slot51::bench {
namespace {

using namespace testing;
using namespace testing::pn;

constexpr At kDrive{0, 1, 1};
constexpr size_t kFrameId = 18;

bool is_cyclic(const Octets& frame) {
  return frame.size() > kFrameId + 2 && load_be16(&frame[kFrameId - 2]) == 0x8892 &&
         load_be16(&frame[kFrameId]) < 0xFC00;
}

Project ppo6() {
  Project project = Project::ppo(6, hex("00 00") + words({3, 7, 8, 9, 1202, 1203, 1204, 1205}) +
                                        words({6, 10, 11, 12, 102, 104, 105, 106}) + Octets(20));
  project.send_clock = 8;
  project.reduction = 1;
  project.data_length = 40;
  return project;
}

void await_dcp(Bench& bench, const Octets& request) {
  bench.dcp.clear();
  bench.send(request);
  require(bench.rig.run_until([&] { return !bench.dcp.empty(); }), "DCP is answered");
}

void set_longest_name(Bench& bench) {
  Octets name(240, 'a');
  name[60] = name[120] = name[180] = '.';
  await_dcp(bench, dcp_request(kDcpSet, option(0x0202, be16(1) + name)));
}

/// `blocks` of them, each asking for an element of a parameter.
Octets read_request(uint8_t blocks) {
  Octets request{1, 1, 1, blocks};
  for (int block = 0; block < blocks; ++block) {
    request = request + words({0x1001, block % 2 == 0 ? 0x08 : 964, block % 2 == 0 ? 0x9A : 1});
  }
  return request;
}

void use_records(Trial& trial, Bench& bench, Caller& supervisor, uint8_t round) {
  Controller& plc = bench.plc;
  trial.work("parameter access");
  require(plc.ask("01 02 01 01 10 01 00 08 00 9A 42 01 00 1E") == hex("01 02 01 01"),
          "a parameter is written");
  require(plc.ask("01 01 01 01 20 01 00 08 00 9A").size() > 46, "a parameter is described");
  require(plc.write(kDrive, 0xB02E, read_request(37)) == 0, "37 parameters are asked for");
  while (plc.read(kDrive, 0xB02E).status != 0) {
    bench.rig.run(2ms);
  }

  trial.work("a supervisor's Connect and Release");
  ++supervisor.session_key;
  require(supervisor.connect_as_supervisor().status == 0, "a supervisor connects");
  trial.work("record reads");
  for (const uint16_t index :
       std::to_array<uint16_t>({0xAFF0, 0xE000, 0xE001, 0xE00C, 0xF000, 0xF80C, 0xF820, 0xF830,
                                0xF840, 0xF841, 0xF842})) {
    require(plc.read({}, index).status == 0, "a record is read");
  }
  trial.work("a supervisor's Connect and Release");
  require(supervisor.release() == 0, "it lets go");

  trial.work("flash saves, with compaction");
  for (uint8_t save = 0; save < 16; ++save) {
    const auto letter = static_cast<uint8_t>('A' + (round + save) % 26);
    require(plc.write({}, 0xAFF3, block(0x0023, Octets(54, letter))) == 0, "I&M3 is saved");
  }

  trial.work("DCP Identify, and a ping");
  await_dcp(bench, identify_all());
  bench.host.send_frame(bench.host.ping_frame(kDevice));
  bench.rig.run(5ms);
  bench.lldp.clear();
}

}  // namespace

void try_profinet(Trial& trial) {
  Bench bench(trial.on_the_board({.switches = 10}));
  Controller& plc = bench.plc;
  Caller supervisor(bench, 2);
  trial.work("DCP Set of the longest name");
  set_longest_name(bench);
  trial.work("a controller's Connect and start-up");
  plc.start(ppo6());
  plc.set({0x0476, 0, 0, 0, 0, 0, 100, 200, 300, 400});
  bench.rig.run(20ms);

  // The controller's cycle lies between the device's.
  const size_t seen = plc.input_count;
  bench.rig.run_until([&] { return plc.input_count != seen; });
  Instant next = bench.rig.now() + plc.cycle() * 3 / 4;
  const auto usual = bench.rig.master;
  size_t frames = plc.input_count;
  uint16_t counter = 0;
  bench.rig.master = [&](Instant now) {
    bench.exchange();
    if (now >= next) {
      next = now + plc.cycle();
      // The device's counter shows a cycle that it has skipped.
      const uint16_t newest = load_be16(&plc.input_frame.at(kFrameId + 2 + 40));
      const size_t arrived = plc.input_count - std::exchange(frames, plc.input_count);
      const auto step = static_cast<uint16_t>(newest - std::exchange(counter, newest));
      const int number = trial.next_cycle(arrived == 1 && step == plc.project.send_clock &&
                                          trial.command().data[2] == trial.cycle_number());
      plc.set({trial.control_word(0x047F, kRampBit), trial.speed_rpm() * 10, number});
    }
    return next;
  };
  await_turning(bench.rig);

  uint8_t round = 0;
  trial.measure(
      [&] {
        do {
          use_records(trial, bench, supervisor, ++round);
        } while (!trial.compacted());
      },
      [&](const Run& run) {
        trial.window("cycle_insns", "consumed")
            .see(run, is_cyclic(run.input) ? Mark(0) : std::nullopt, run.command_complete());
        if (const Mark sent = run.frame_sent(is_cyclic)) {
          trial.window("cycle_insns", "produced").see(run, 0, sent);
        }
      });

  bench.rig.master = usual;
  trial.work("a refresh");
  bench.rig.refresh();
  bench.rig.run(20ms);
  trial.work("a controller's Connect and start-up");
  plc.start(Project::telegram(8));
  trial.work("a fault and its alarm");
  bench.rig.drive().trip(0x2310);
  require(!plc.take_alarm().empty(), "an alarm comes");
  trial.work("a lost controller");
  plc.sending = false;
  bench.rig.run(100ms);
  trial.report();
}

}  // namespace slot51::bench
