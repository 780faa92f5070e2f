// The IP host as something that services share, and that outlasts the bus.

#include "protocols/ip/host.hpp"

#include <gmock/gmock.h>
#include <lwip/tcp.h>
#include <lwip/udp.h>

#include "firmware/adapter.hpp"
#include "profiles/core/ethernet_module.hpp"
#include "protocols/ip/conditions.hpp"
#include "tests/masters/modbus_master.hpp"
#include "tests/support/conditions.hpp"

namespace slot51::testing {
namespace {

namespace net = slot51::ip;
using link::Counter;
using ::testing::ElementsAre;
using ::testing::IsEmpty;
using ::testing::UnorderedElementsAre;

constexpr uint32_t kAdapter = ModbusBench::kAdapter;
constexpr uint16_t kEchoPort = 7;  // TCP, and UDP with broadcasts.
constexpr uint16_t kQuietPort = 9;
constexpr uint16_t kExperimentalEtherType = 0x88B5;
constexpr uint32_t kGroup = ip(239, 192, 1, 32);
constexpr hal::MacAddress kGroupMac{0x01, 0x00, 0x5E, 0x40, 0x01, 0x20};
constexpr hal::MacAddress kAllSystemsMac{0x01, 0x00, 0x5E, 0x00, 0x00, 0x01};
constexpr hal::MacAddress kEthernetGroup{0x03, 0x51, 0x00, 0x00, 0x00, 0x01};
constexpr hal::MacAddress kBroadcast{0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF};

/// Sets a setting and refreshes, on a drive that does not hold it to the adapter's limits.
void force(Rig& rig, link::ParameterId id, int value) {
  link::Hello unlimited = ethernet_module::kModule;
  for (link::SettingSpec& spec : unlimited.settings) {
    spec.maximum = UINT16_MAX;
  }
  rig.drive().expect(unlimited);
  rig.set(id, value);
  rig.refresh();
}

/// A service beside the bus. It echoes TCP, and keeps the datagrams and frames that it gets.
class Echo final : public net::Service {
 public:
  explicit Echo(net::Host& host) : Service(host, kDeclaration) {
    for (size_t index = 0; index < sockets_.size(); ++index) {
      udp_bind(sockets_[index], IP_ADDR_ANY, kUdpPorts[index].number);
      udp_recv(sockets_[index], on_datagram, this);
    }
    ip_set_option(listener_, SOF_REUSEADDR);
    tcp_bind(listener_, IP_ADDR_ANY, kEchoPort);
    listener_ = tcp_listen(listener_);
    tcp_accept(listener_, [](void*, tcp_pcb* pcb, err_t) -> err_t {
      tcp_recv(pcb, on_segment);
      return ERR_OK;
    });
  }
  ~Echo() {
    std::ranges::for_each(sockets_, udp_remove);
    tcp_close(listener_);
  }

  std::vector<Octets> datagrams;
  std::vector<Octets> frames;

 private:
  static constexpr std::array kEtherTypes{kExperimentalEtherType};
  static constexpr std::array kTcpPorts{kEchoPort};
  static constexpr std::array kUdpPorts{net::UdpPort{kEchoPort, true}, net::UdpPort{kQuietPort}};
  static constexpr std::array<hal::MacAddress, 1> kEthernetGroups{kEthernetGroup};
  static constexpr std::array kIpGroups{kGroup};
  static constexpr net::Declaration kDeclaration{kEtherTypes, kTcpPorts, kUdpPorts, kEthernetGroups,
                                                 kIpGroups};

  static Octets take(pbuf* data) {
    Octets bytes(data->tot_len);
    pbuf_copy_partial(data, bytes.data(), data->tot_len, 0);
    pbuf_free(data);
    return bytes;
  }
  static void on_datagram(void* self, udp_pcb*, pbuf* data, const ip_addr_t*, u16_t) {
    static_cast<Echo*>(self)->datagrams.push_back(take(data));
  }
  static err_t on_segment(void*, tcp_pcb* pcb, pbuf* data, err_t) {
    const Octets bytes = take(data);
    return tcp_write(pcb, bytes.data(), static_cast<u16_t>(bytes.size()), TCP_WRITE_FLAG_COPY);
  }
  void on_frame(Bytes frame) override { frames.push_back(octets(frame)); }

  std::array<udp_pcb*, 2> sockets_{udp_new(), udp_new()};
  tcp_pcb* listener_ = tcp_new();
};

class Firmware final : public Processor {
 public:
  explicit Firmware(const hal::Board& board) : adapter(board) {}

  Instant poll(Instant now) override { return adapter.poll(now); }
  core::Core* core() override { return &adapter.core(); }

  firmware::Adapter adapter;
};

/// Lets `firmware` point to what the rig runs.
Rig::Options reaching(Firmware*& firmware, Rig::Options options) {
  options.processor = [&firmware](const hal::Board& board) {
    auto made = std::make_unique<Firmware>(board);
    firmware = made.get();
    return made;
  };
  return options;
}

class SecondService : public ::testing::Test {
 protected:
  SecondService() {
    firmware->adapter.with_ip_host([this](net::Host& host) { echo.emplace(host); });
  }

  void send(const Octets& frame) {
    bench.host.send_frame(frame);
    bench.host.exchange();
  }
  static Octets to(const hal::MacAddress& destination, const Octets& frame) {
    return octets(destination) + slice(frame, 6);
  }
  Octets datagram(uint32_t address, uint16_t port, const char* words) const {
    return bench.host.udp_frame(address, 1024, port, text(words));
  }
  static Octets raw(const hal::MacAddress& destination, const Octets& type) {
    return octets(destination) + octets(IpHost::kMac) + type + Octets(46);
  }
  uint32_t count(Counter counter) {
    bench.rig.run(300ms);
    return bench.rig.drive().pages().count(counter);
  }
  /// The types of the IGMP messages about kGroup that the adapter has sent since the last call.
  Octets igmp_messages() {
    bench.host.exchange();
    Octets types;
    for (const Octets& frame : std::exchange(bench.host.seen, {})) {
      const size_t igmp = 14 + 4 * (frame[14] & 0x0FU);
      if (load_be16(&frame[12]) == 0x0800 && frame[23] == 2 &&
          load_be32(&frame[igmp + 4]) == kGroup) {
        types.push_back(frame[igmp]);
      }
    }
    return types;
  }

  Firmware* firmware = nullptr;
  ModbusBench bench{reaching(firmware, {.switches = 10})};
  std::optional<Echo> echo;
};

TEST_F(SecondService, HasItsOwnTcpPortBesideModbus) {
  ModbusClient modbus = bench.connect();
  TcpClient& client = bench.host.connect(kAdapter, kEchoPort);
  client.send(text("hello"));
  EXPECT_EQ(client.take(), text("hello"));
  EXPECT_EQ(modbus.read(1105), 1500);
  EXPECT_EQ(count(Counter::kUnexpectedFrames), 0U);
}

TEST_F(SecondService, GetsItsUnicastBroadcastAndMulticastDatagrams) {
  send(datagram(kAdapter, kQuietPort, "one"));
  send(to(kBroadcast, datagram(ip(255, 255, 255, 255), kEchoPort, "all")));
  send(to(kBroadcast, datagram(ip(192, 168, 0, 255), kEchoPort, "subnet")));
  send(to(kGroupMac, datagram(kGroup, kQuietPort, "group")));
  EXPECT_THAT(echo->datagrams,
              ElementsAre(text("one"), text("all"), text("subnet"), text("group")));
}

TEST_F(SecondService, GetsTheFramesOfItsEtherTypeWithOrWithoutATag) {
  const Octets plain = raw(kEthernetGroup, be16(kExperimentalEtherType));
  const Octets tagged = raw(FakeEthernet::kMac, hex("81 00 C0 00") + be16(kExperimentalEtherType));
  send(plain);
  send(tagged);
  EXPECT_THAT(echo->frames, ElementsAre(plain, tagged));
}

TEST_F(SecondService, PortPassesItsGroupsForAsLongAsItLives) {
  EXPECT_THAT(bench.wire.groups, UnorderedElementsAre(kEthernetGroup, kGroupMac, kAllSystemsMac));
  echo.reset();
  EXPECT_THAT(bench.wire.groups, IsEmpty());
}

// RFC 2236: 0x11 is a query, 0x16 a membership report and 0x17 a leave.
TEST_F(SecondService, ItsIpGroupIsJoinedReportedAndLeftByIgmp) {
  EXPECT_EQ(igmp_messages(), hex("16"));
  bench.rig.run(1s);
  igmp_messages();
  send(
      to(kAllSystemsMac, bench.host.ip_frame(ip(224, 0, 0, 1), 2, hex("11 0A EE F5 00 00 00 00"))));
  bench.rig.run(1100ms);
  EXPECT_EQ(igmp_messages(), hex("16"));
  echo.reset();
  EXPECT_EQ(igmp_messages(), hex("17"));
}

TEST_F(SecondService, WhatIsForUsButUndeclaredIsCounted) {
  Octets fragment = datagram(kAdapter, kEchoPort, "part");
  Octets group_fragment = datagram(kGroup, kEchoPort, "part");
  fragment[20] = group_fragment[20] = 0x20;  // More fragments follow.
  const std::vector<Octets> frames{
      raw(FakeEthernet::kMac, hex("86 DD")),
      raw(FakeEthernet::kMac, hex("81 00 00 05 08 00")),
      raw(kEthernetGroup, hex("86 DD")),
      datagram(kAdapter, 161, "no such port"),
      fragment,
      to(kBroadcast, fragment),
      to(kGroupMac, group_fragment),
      to(kGroupMac, datagram(kGroup, 161, "no such port")),
      to(kBroadcast, datagram(ip(255, 255, 255, 255), kQuietPort, "not by broadcast"))};
  std::ranges::for_each(frames, [this](const Octets& frame) { send(frame); });
  EXPECT_TRUE(bench.host.connect(kAdapter, 80).reset);
  EXPECT_EQ(count(Counter::kUnexpectedFrames), frames.size() + 1);
  EXPECT_THAT(echo->datagrams, IsEmpty());
}

TEST_F(SecondService, OtherHostsBroadcastsAndMulticastsAreNotCounted) {
  send(to(kBroadcast, datagram(ip(192, 168, 0, 255), 137, "NetBIOS")));
  send(to(kGroupMac, datagram(ip(239, 64, 1, 32), kEchoPort, "the same MAC address")));
  send(to({0x01, 0x00, 0x5E, 0, 0, 0x16}, bench.host.ip_frame(ip(224, 0, 0, 22), 2, Octets(8))));
  send(raw({0x33, 0x33, 0, 0, 0, 1}, hex("86 DD")));
  send(slice(bench.host.arp_frame(1, bench.host.address, kAdapter), 0, 41));
  bench.rig.run(300ms);
  EXPECT_EQ(bench.rig.drive().link().report().counters.dropped, 0U);
  EXPECT_THAT(echo->datagrams, IsEmpty());
}

TEST_F(SecondService, FramesForUsWithBrokenHeadersAreCounted) {
  const Octets good = datagram(kAdapter, kEchoPort, "word");
  const auto with = [&good](size_t at, uint8_t value) {
    Octets frame = good;
    frame[at] = value;
    return frame;
  };
  const std::vector<Octets> frames{
      slice(good, 0, 13),
      slice(raw(FakeEthernet::kMac, hex("81 00")), 0, 17),
      slice(good, 0, 33),
      slice(good, 0, good.size() - 1),
      with(14, 0x65),  // Version 6.
      with(14, 0x44),  // A header of 16 bytes.
      with(17, 27),    // No room for UDP's header.
      slice(bench.host.arp_frame(2, bench.host.address, kAdapter), 0, 41)};
  std::ranges::for_each(frames, [this](const Octets& frame) { send(frame); });
  EXPECT_EQ(count(Counter::kMalformedFrames), frames.size());
  EXPECT_THAT(echo->datagrams, IsEmpty());
}

TEST_F(SecondService, KeepsItsConnectionWhileTheBusIsReplacedOrCannotRun) {
  TcpClient& client = bench.host.connect(kAdapter, kEchoPort);
  for (const int protocol : {1, 2, 0}) {
    SCOPED_TRACE(protocol);
    force(bench.rig, 5116, protocol);
    EXPECT_TRUE(bench.host.ping(kAdapter));
    client.send(text("still here"));
    EXPECT_EQ(client.take(), text("still here"));
    EXPECT_EQ(bench.connect().tcp.is_open(), protocol == 0);
    EXPECT_EQ(stands(bench.rig, core::condition::kSettingOutOfRange), protocol == 2);
  }
}

TEST(Host, ComesUpWithoutABusIfOnlyTheBusSettingsAreBad) {
  ModbusBench bench;
  force(bench.rig, 5116, 2);
  bench.rig.restart_adapter();
  bench.rig.run(600ms);
  EXPECT_EQ(bench.rig.get(5131), 3);
  EXPECT_TRUE(bench.host.ping(kAdapter));
  EXPECT_EQ(bench.rig.leds().link.colour, hal::Colour::kGreen);
}

TEST(Host, KeepsItsAddressAndRateIfItsOwnSettingsAreOutOfRange) {
  ModbusBench bench({.switches = 10, .settings = {{5102, 4}}});
  force(bench.rig, 5102, 9);
  EXPECT_TRUE(bench.host.ping(kAdapter));
  EXPECT_EQ(bench.wire.rate, hal::LinkRate::k10Half);

  bench.rig.restart_adapter();
  bench.rig.run(600ms);
  EXPECT_FALSE(bench.host.ping(kAdapter));
  EXPECT_FALSE(stands(bench.rig, net::condition::kNoAddress)) << "the setting is the cause";
}

TEST(Host, TemporaryAddressOutlivesABadSettingButNotItsKindOfMaster) {
  Firmware* firmware = nullptr;
  ModbusBench bench(reaching(firmware, {.settings = {{5116, 1}}}));
  firmware->adapter.with_ip_host([&bench](net::Host& host) {
    const net::Plan plan{net::Plan::Source::kStored, kAdapter, net::kMaskOf24Bits};
    EXPECT_TRUE(host.assign(plan, false, bench.rig.now()));
  });
  for (const int mapping_source : {3, 2}) {
    force(bench.rig, 5126, mapping_source);
    EXPECT_TRUE(bench.host.ping(kAdapter));
  }
  force(bench.rig, 5116, 0);
  EXPECT_FALSE(bench.host.ping(kAdapter));
  EXPECT_TRUE(stands(bench.rig, net::condition::kAwaitingDhcp));
}

TEST(Host, StartsAnewAtABusResetService) {
  ModbusBench bench;
  bench.rig.core().request_restart();
  bench.rig.run(100ms);
  EXPECT_TRUE(stands(bench.rig, net::condition::kProbing));
  bench.rig.run(600ms);
  EXPECT_EQ(bench.connect().read(1105), 1500);
}

}  // namespace
}  // namespace slot51::testing
