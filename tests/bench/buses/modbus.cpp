// A PLC writes data set 1 and reads data sets 1 and 2 in each cycle. Other clients do the rest.

#include "tests/bench/trial.hpp"
#include "tests/masters/modbus_master.hpp"

namespace slot51::bench {
namespace {

using namespace testing;

/// It drifts against the drive's cycle and lwIP's timers, so it meets them all.
constexpr Duration kCycle = 3100us;
constexpr uint16_t kReadTransaction = 0x5151;
constexpr size_t kTcpData = 54;

bool is_the_read(const Octets& frame) {
  return frame.size() > kTcpData + 8 && frame[23] == 6 &&
         load_be16(&frame[kTcpData]) == kReadTransaction;
}

void use_parameters(Trial& trial, ModbusBench& bench, ModbusClient& tool) {
  trial.work("parameter access");
  for (const int tenths : {20, 30}) {
    require(tool.write(2202, {tenths, tenths}) == 0 && tool.read(2203) == tenths,
            "a parameter is written and read");
  }
  require(tool.ask(ModbusClient::read_pdu(5101, 26)).size() == 54, "a group is read");
  require(tool.ask(ModbusClient::read_pdu(101, 125)).at(0) == 0x83, "a long read is refused");
  require(tool.write(2202, std::vector(123, 1)) != 0, "a long write is refused");
  trial.work("identification");
  require(tool.ask("2B 0E 02 00").size() > 20, "the device names itself");

  trial.work("a new client with 40 requests in a segment");
  ModbusClient eager = bench.connect();
  Octets requests;
  for (int count = 0; count < 40; ++count) {
    requests = requests + ModbusClient::frame(ModbusClient::read_pdu(1, 12));
  }
  eager.tcp.send(requests);
  for (int count = 0; count < 40; ++count) {
    require(eager.reply().size() == 26, "each is answered");
  }
  eager.tcp.shut_down();
  bench.rig.run(20ms);

  trial.work("pings, and a datagram of the largest size");
  require(bench.host.ping(ModbusBench::kAdapter), "a ping is answered");
  bench.host.send_frame(bench.host.udp_frame(ModbusBench::kAdapter, 9, 9, Octets(1472)));
  bench.rig.run(20ms);
}

}  // namespace

void try_modbus(Trial& trial) {
  ModbusBench bench(trial.on_the_board({.switches = 10, .settings = {{5117, 10}}}));
  trial.work("connecting");
  ModbusClient writer = bench.connect();
  ModbusClient reader = bench.connect();
  ModbusClient tool = bench.connect();
  require(writer.write(1, {0x0476, 0, 0}) == 0, "the control word is written");

  Instant next{};
  bool reading = false;
  bench.rig.master = [&](Instant now) {
    bench.host.exchange();
    if (now >= next) {
      next = now + kCycle / 2;
      if (std::exchange(reading, !reading)) {
        reader.tcp.send(ModbusClient::frame(ModbusClient::read_pdu(1, 6), kReadTransaction));
      } else {
        const bool held = reader.tcp.take().size() == 21 && writer.tcp.take().size() == 12 &&
                          trial.command().data[2] == trial.cycle_number();
        const int number = trial.next_cycle(held);
        writer.send(ModbusClient::write_pdu(
            1, {trial.control_word(0x047F, kRampBit), trial.speed_rpm() * 10, number}));
      }
    }
    return next;
  };
  await_turning(bench.rig);

  trial.measure([&] { use_parameters(trial, bench, tool); },
                [&](const Run& run) {
                  trial.window("read_insns")
                      .see(run, is_the_read(run.input) ? Mark(0) : std::nullopt,
                           run.frame_sent(is_the_read));
                });

  bench.rig.set(5118, 2202);
  bench.rig.set(5122, 104);
  trial.trip_and_refresh(bench.rig);
  trial.report();
}

}  // namespace slot51::bench
