// A managing node polls eight words each way every 200 us, with DSP 402, and uses SDO meanwhile.

#include "tests/bench/buses/dsp402.hpp"
#include "tests/bench/trial.hpp"
#include "tests/masters/powerlink_master.hpp"

namespace slot51::bench {
namespace {

using namespace testing;
using Master = PowerlinkMaster;

/// From the SoC to the PReq, from that to the SoA, and from that to the next SoC.
constexpr std::array<Duration, 3> kGaps{20us, 30us, 150us};
constexpr size_t kMessage = 14;

bool is_pres(const Octets& frame) { return frame.at(kMessage) == Master::kPres; }

bool is_operational_and_ready(const Octets& pres) {
  return !pres.empty() && pres.at(17) == 0xFD && (pres.at(18) & 1) != 0;
}

void configure(Trial& trial, Master& master) {
  trial.work("configuration and resets");
  master.join();
  trial.work("flash saves, with compaction");
  for (uint32_t factor = 2; !trial.compacted(); ++factor) {
    require(master.write(0x604C, 1, le(factor, 4)) == 0 &&
                master.write(0x1010, 3, le(0x65766173, 4)) == 0,
            "the dimension factor is saved");
  }
  trial.work("configuration and resets");
  require(master.write(0x604C, 1, le(1, 4)) == 0, "the factor is 1 again");
  require(master.map(0x1600, eight_outputs()) == 0 && master.map(0x1A00, eight_inputs()) == 0,
          "the mappings are taken");
  master.outputs = le(0x0006, 12) + le(100, 2) + le(200, 2);
  master.period = kGaps[0] + kGaps[1] + kGaps[2];
  master.start();
  master.rig.run(20ms);
}

void use_sdo(Trial& trial, Master& master) {
  trial.work("SDO");
  require(master.write(0x4016, 2, le(30, 2)) == 0 && master.number(0x4016, 2) == 30,
          "a parameter is written and read");
  require(master.read(0x1008, 0).data.size() > 4, "the name is read");
  require(master.read(0x6078, 0).abort == 0, "the current is read");
  trial.work("saving the drive's parameters");
  require(master.write(0x1010, 4, le(0x65766173, 4)) == 0, "they are saved");
}

}  // namespace

void try_powerlink(Trial& trial) {
  Master master(trial.on_the_board({}));
  trial.always_watch([&](const Run& run) {
    if (const Mark sent = run.frame_sent([](const Octets&) { return true; });
        run.interrupt && sent) {
      trial.note("any_reply_insns", *sent - trial.entry(run).value());
    }
    trial.note("interrupt_insns", run.interrupt ? run.count : 0);
  });
  configure(trial, master);

  master.cycling = false;
  Instant next = master.last_soc + master.period;
  size_t phase = 0;
  master.rig.master = [&](Instant now) {
    if (now < next) {
      return next;
    }
    if (phase == 0) {
      master.soc();
    } else if (phase == 1) {
      const uint16_t number = trial.next_cycle(is_operational_and_ready(master.pres) &&
                                               trial.command().data[2] == trial.cycle_number());
      store_le16(&master.outputs[0], static_cast<uint16_t>(trial.control_word(0x007F, kRampBit)));
      store_le16(&master.outputs[2], static_cast<uint16_t>(trial.speed_rpm()));
      store_le16(&master.outputs[4], number);
      master.preq();
    } else if (!master.pres.empty() && (master.pres.at(19) & 7) != 0) {
      const Octets sdo = master.soa(Master::kUnspecified);
      master.sdo_frames.push_back(slice(sdo, 18));
    } else {
      master.soa(trial.cycle_number() % 100 == 0 ? Master::kStatus : 0);
    }
    next += kGaps.at(phase);
    phase = (phase + 1) % kGaps.size();
    return next;
  };
  await_turning(master.rig);

  trial.measure([&] { use_sdo(trial, master); },
                [&](const Run& run) {
                  if (const Mark sent = run.frame_sent(is_pres)) {
                    trial.window("pres_insns").see(run, trial.entry(run), sent);
                  }
                });

  trial.trip_and_refresh(master.rig);
  trial.report();
}

}  // namespace slot51::bench
