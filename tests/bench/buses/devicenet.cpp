// A scanner polls assemblies 21 and 71, and sends explicit messages meanwhile.

#include "tests/bench/trial.hpp"
#include "tests/masters/devicenet_master.hpp"

namespace slot51::bench {
namespace {

using namespace testing;

constexpr Duration kCycle = 2100us;
constexpr int kFaultReset = 0x04;
constexpr std::string_view kPoll = "t415";
constexpr std::string_view kResponse = "t3C2";

Mark response_sent(const Run& run) {
  const std::string text(run.characters.begin(), run.characters.end());
  const size_t end = text.find(hal::slcan::kEnd, text.find(kResponse));
  return end == std::string::npos ? std::nullopt
                                  : run.character_sent(hal::mps2::UartNumber::kCan, end + 1);
}

void send_explicit_messages(Trial& trial, DeviceNetBench& bench) {
  trial.work("parameter access");
  require(bench.request("10 90 16 02 1E 00") == "90", "a parameter is written");
  require(bench.request("0E 90 16 02") == "8E 1E 00", "it is read");
  require(bench.request("10 2A 01 12 B8 0B") == "90", "a ramp is set");
  trial.work("a response in fragments");
  require(bench.request("0E 01 01 07").starts_with("8E"), "the name is read");
  trial.work("flash saves, with compaction");
  for (int save = 0; save < 16; ++save) {
    require(bench.request(save % 2 == 0 ? "10 91 01 07 01" : "10 91 01 07 00") == "90",
            "an idle action is kept");
  }
}

}  // namespace

void try_devicenet(Trial& trial) {
  DeviceNetBench bench(trial.on_the_board({.settings = {{5106, 21}, {5107, 71}}}));
  bench.wait_until_on_line();
  trial.work("allocation");
  bench.connect(100);
  bench.hold("60 00 00 00");

  Instant next{};
  std::string inputs;
  bench.rig.master = [&](Instant now) {
    if (now >= next) {
      next = now + kCycle;
      trial.next_cycle(hex(inputs).size() == 4 &&
                       trial.command().order.speed_mrpm == 1000 * trial.speed_rpm());
      inputs = bench.poll(le16(trial.control_word(0x0061, kFaultReset)) + le16(trial.speed_rpm()));
    }
    return next;
  };
  await_turning(bench.rig);

  trial.measure(
      [&] {
        do {
          send_explicit_messages(trial, bench);
        } while (!trial.compacted());
      },
      [&](const Run& run) {
        const bool polled = std::string(run.input.begin(), run.input.end()).starts_with(kPoll);
        trial.window("poll_insns").see(run, polled ? Mark(0) : std::nullopt, response_sent(run));
      });

  trial.trip_and_refresh(bench.rig);
  trial.report();
}

}  // namespace slot51::bench
