// A master connects and is dropped again and again, in each way that its bus has. Nothing runs out.

#include <lwip/mem.h>
#include <lwip/memp.h>
#include <lwip/priv/tcp_priv.h>

#include "tests/endurance/buses.hpp"
#include "tests/support/effort.hpp"

namespace slot51::testing {
namespace {

using Drop = std::function<void()>;

/// `connect` brings the master on line, and sends the reference that it is given.
void go_round(Rig& rig, const std::function<void(int)>& connect, const std::vector<Drop>& drops) {
  const link::DriveEnd& drive = rig.drive().link();
  for (int round = 0; round < effort(20, 10'000) && !::testing::Test::HasFailure(); ++round) {
    SCOPED_TRACE(round);
    connect(round + 1);
    EXPECT_TRUE(
        rig.run_until([&] { return drive.data()[1] == round + 1 && !drive.control_lost(); }, 2ms));
    drops[round % drops.size()]();
    EXPECT_TRUE(rig.run_until([&] { return drive.control_lost(); }, 110ms));
  }
  EXPECT_EQ(rig.drive().starts(), 0U);
}

/// The free elements of each of lwIP's pools, and then the largest block that its heap can give.
std::vector<size_t> lwip_room() {
  std::vector<size_t> room;
  for (int pool = 0; pool < MEMP_MAX; ++pool) {
    std::vector<void*> taken;
    while (void* element = memp_malloc(static_cast<memp_t>(pool))) {
      taken.push_back(element);
    }
    room.push_back(taken.size());
    std::ranges::for_each(taken,
                          [&](void* element) { memp_free(static_cast<memp_t>(pool), element); });
  }
  for (size_t size = MEM_SIZE; size != 0 && room.size() == MEMP_MAX; size -= 4) {
    if (void* block = mem_malloc(static_cast<mem_size_t>(size))) {
      mem_free(block);
      room.push_back(size);
    }
  }
  return room;
}

/// lwip_room() once every TCP connection has timed out, those of earlier tests in this process too.
/// The drive is left out meanwhile, to save time.
std::vector<size_t> settled_room(Rig& rig) {
  const auto has_connections = [] { return tcp_active_pcbs != nullptr || tcp_tw_pcbs != nullptr; };
  rig.drive_frozen = true;
  for (int second = 0; second < 300 && has_connections(); ++second) {
    rig.run(1s);
  }
  EXPECT_FALSE(has_connections());
  rig.drive_frozen = false;
  rig.run(200ms);  // TCP's timer gives its own memory back at its next tick.
  return lwip_room();
}

TEST(Rounds, Modbus) {
  ModbusBench bench({.switches = 10, .settings = {{5117, 1}}});
  const std::vector<size_t> room = settled_room(bench.rig);
  std::optional<ModbusClient> client;
  const auto connect = [&](int reference) {
    if (client) {
      bench.host.forget(client->tcp);
    }
    client.emplace(bench.connect());
    ASSERT_TRUE(client->tcp.is_open());
    EXPECT_EQ(client->write(1, {kReady, reference}), 0);
  };
  const Drop close = [&] { client->tcp.shut_down(); };
  const Drop reset = [&] { client->tcp.abort(); };
  const Drop reset_in_a_request = [&] {
    client->send(ModbusClient::read_pdu(2202, 4));
    reset();
  };
  const Drop close_in_a_frame = [&] {
    client->tcp.send(hex("00 00 00 00 00 06 01"));
    close();
  };
  const Drop garble = [&] { client->tcp.send(Octets(20, 0xFF)); };
  const Drop leave_half_open = [&] {
    close();
    bench.host.knock(ModbusBench::kAdapter, 502);
  };
  // It holds its slot and its replies until another client needs them.
  const Drop vanish = [&] {
    client->tcp.vanished = true;
    client->send(ModbusClient::read_pdu(1, 12));
  };
  go_round(bench.rig, connect,
           {close, reset, reset_in_a_request, close_in_a_frame, garble, leave_half_open, close,
            reset, close, vanish});

  EXPECT_EQ(settled_room(bench.rig), room);
  for (int slot = 0; slot < 8; ++slot) {
    EXPECT_EQ(bench.connect().read(2202), 30);
  }
}

TEST(Rounds, UnfinishedHandshakesKeepNoModbusClientOut) {
  ModbusBench bench;
  for (int count = 0; count < MEMP_NUM_TCP_PCB; ++count) {
    bench.host.knock(ModbusBench::kAdapter, 502);
  }
  bench.rig.run(200ms);
  for (int slot = 0; slot < 8; ++slot) {
    EXPECT_EQ(bench.connect().read(2202), 30);
  }
}

TEST(Rounds, Profinet) {
  Profinet bus;
  const std::vector<size_t> room = settled_room(bus.rig);
  pn::Caller supervisor(bus, 2);
  const auto connect = [&](int reference) {
    // A controller that has restarted has a new activity and a new name for its connection.
    bus.plc.port = 0xC100 + reference % 1000;
    bus.plc.relation = be32(reference) + Octets(12, 1);
    bus.connect();
    bus.put(kReady, reference);
  };
  const Drop fall_silent = [] {};
  const Drop release = [&] { EXPECT_EQ(bus.plc.release(), 0U); };
  const Drop give_up_a_start = [&] {
    release();
    ++bus.plc.session_key;
    EXPECT_EQ(bus.plc.connect().status, 0U);
    release();
  };
  const Drop leave_a_request = [&] {
    EXPECT_EQ(bus.plc.write({0, 1, 1}, 0xB02E, hex("01 01 01 01 10 01 00 08 00 9A")), 0U);
  };
  const Drop let_a_supervisor_in = [&] {
    ++supervisor.session_key;
    EXPECT_EQ(supervisor.connect_as_supervisor().status, 0U);
    EXPECT_EQ(supervisor.release(), 0U);
  };
  go_round(bus.rig, connect,
           {fall_silent, release, give_up_a_start, leave_a_request, let_a_supervisor_in});
  EXPECT_EQ(lwip_room(), room);
}

TEST(Rounds, Profibus) {
  Profibus bus;
  DpStation tool{.address = 1};
  const auto connect = [&](int reference) {
    bus.connect();
    bus.put(kReady, reference);
  };
  const Drop fall_silent = [] {};
  const Drop unlock = [&] { bus.request(61, hex("40") + slice(bus.project.parameters(), 1)); };
  const Drop misconfigure = [&] { bus.request(62, hex("F0")); };
  // Each class 2 connection gets the first access point, so the last has been given back.
  const Drop let_a_tool_in = [&] {
    const Octets initiate = hex("57 00 00 00 00 64 01 00 00 00 00 00 00 02 00 02 00 00 00 00");
    EXPECT_EQ(data_of(bus.request(tool, 49, 50, initiate)), hex("56 30 00 0A"));
    EXPECT_EQ(data_of(bus.request(tool, 48, 50, {})).at(0), 0x57);
    EXPECT_EQ(bus.request(tool, 48, 50, hex("58 00 20")), hex("E5"));
  };
  go_round(bus.rig, connect, {fall_silent, unlock, misconfigure, let_a_tool_in});
}

TEST(Rounds, DeviceNet) {
  DeviceNet bus;
  const Drop release = [&] { bus.exchange("416#004C030103"); };
  const auto connect = [&](int reference) {
    release();
    bus.connect();
    bus.poll(le16(kReady) + le16(reference));
  };
  const Drop fall_silent = [] {};
  const Drop release_in_a_request = [&] {
    bus.begin_request(hex("0E 90 16 02"));
    release();
  };
  const Drop fall_silent_in_a_request = [&] { bus.exchange("414#8000109016020000"); };
  go_round(bus.rig, connect,
           {fall_silent, release, release_in_a_request, fall_silent_in_a_request});
}

TEST(Rounds, EtherCat) {
  EtherCat bus;
  const auto connect = [&](int reference) {
    bus.esc.set_link(true);
    bus.connect();
    bus.put(kReady, reference);
  };
  const Drop fall_silent = [] {};
  const Drop pull_the_cable = [&] { bus.esc.set_link(false); };
  const Drop to_safe_op = [&] { EXPECT_EQ(bus.request(bus.kSafeOp), bus.kSafeOp); };
  const Drop to_init_in_a_request = [&] {
    bus.post(bus.download_request(0x4016, 2, le(30, 2)));
    EXPECT_EQ(bus.request(bus.kInit), bus.kInit);
  };
  go_round(bus.rig, connect, {fall_silent, pull_the_cable, to_safe_op, to_init_in_a_request});
}

TEST(Rounds, Powerlink) {
  Powerlink bus;
  const auto connect = [&](int reference) {
    bus.boot(true);
    bus.put(kReady, reference);
  };
  const Drop fall_silent = [] {};
  const Drop stop_node = [&] { bus.command(0x22); };
  const Drop reset_node_in_a_request = [&] {
    bus.send_command(0, 2, hex("16 40 02 00"));
    bus.command(0x28);
  };
  go_round(bus.rig, connect, {fall_silent, stop_node, reset_node_in_a_request});
}

}  // namespace
}  // namespace slot51::testing
