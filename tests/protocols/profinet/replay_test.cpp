// What controllers that others wrote have sent.

#include <gtest/gtest.h>

#include <fstream>

#include "tests/masters/profinet_controller.hpp"

namespace slot51::testing::pn {
namespace {

std::vector<Octets> frames_of(const char* path) {
  std::ifstream file(path, std::ios::binary);
  const Octets all{std::istreambuf_iterator<char>(file), {}};
  std::vector<Octets> frames;
  for (size_t at = 24; at + 16 <= all.size(); at += 16 + frames.back().size()) {
    frames.push_back(slice(all, at + 16, load_le32(&all[at + 8])));
  }
  return frames;
}

struct ProfinetReplay : ::testing::Test, Bench {
  ProfinetReplay() : Bench(Rig::Options{}) {}

  /// The capture was meant for a device with another MAC address.
  void replay(const Octets& frame) { send(slice(to_device({}), 0, 6) + slice(frame, 6)); }

  Reply response(uint16_t port) {
    plc.port = port;
    return plc.parse(slice(plc.receive(), 80));
  }
};

TEST_F(ProfinetReplay, SiemensStartUpForAnotherDevice) {
  const auto frames = frames_of(SLOT51_ROOT "/../shared/reference/s7-1500-startup.pcap");
  if (frames.empty()) {
    GTEST_SKIP() << "the capture is absent";
  }
  ASSERT_EQ(frames.size(), 6U);
  host.address = ip(172, 16, 2, 100);
  device = ip(172, 16, 2, 10);

  replay(frames[0]);
  ASSERT_TRUE(rig.run_until([this] { return !dcp.empty(); }));
  EXPECT_EQ(slice(dcp[0], 12, 26),
            hex("81 00 00 00 88 92 FE FD 04 01 03 00 01 2D 00 00 00 08 05 04 00 03 01 02 00 00"));

  // Slot 0 has the right module with other submodules, slot 1 another module, and 2 to 4 none.
  replay(frames[1]);
  const Reply connected = response(54766);
  EXPECT_EQ(connected.status, 0U);
  EXPECT_EQ(slice(connected.blocks, 34, 24),
            block(0x8102, words({1, 1, 0x8000})) + block(0x8102, words({2, 2, 0x8001})));
  const Octets differences = block(
      0x8104, hex("00 01 00 00 00 00 00 05  00 00 00 00 00 01 00 02 00 03 00 01 00 00 00 00 90 00"
                  " 80 00 00 00 00 01 90 00 80 01 00 00 00 02 90 00"
                  " 00 01 00 00 01 00 00 01 00 01 00 01 00 00 00 00 90 00") +
                  words({2, 0, 0, 0, 0, 3, 0, 0, 0, 0, 4, 0, 0, 0, 0}));
  EXPECT_EQ(find_block(connected.blocks, 0x8104), differences);

  replay(frames[2]);
  const Reply written = response(54766);
  EXPECT_EQ(written.status, 0U);
  ASSERT_EQ(written.blocks.size(), 5U * 64);
  for (size_t record = 1; record < 5; ++record) {  // 0x8071, and three for slots 3 and 4.
    EXPECT_EQ(slice(written.blocks, 64 * record + 44, 4), be32(record == 1 ? 0 : 0xDF80B200));
  }

  replay(frames[3]);
  EXPECT_EQ(slice(response(54766).blocks, 0, 2), be16(0x8110));
  plc.port = 0x8894;
  const Octets ready = plc.receive();
  EXPECT_EQ(slice(ready, 8, 16), hex("DE A0 00 00 6C 97 11 D1 82 71 10 64 01 0E 00 2A"));
  EXPECT_EQ(find_block(slice(ready, 100), 0x8104), differences);

  // The response names the other device's activity, so it counts only once it names this one's.
  Octets confirmation = slice(frames[4], 42);
  plc.send(confirmation);
  rig.run(5ms);
  EXPECT_EQ(rig.leds().network, link::Indication{});
  Octets activity = slice(ready, 40, 16);
  std::reverse(activity.data(), &activity[4]);
  std::swap(activity[4], activity[5]);
  std::swap(activity[6], activity[7]);
  std::ranges::copy(activity, &confirmation[40]);
  plc.send(confirmation);

  replay(frames[5]);
  rig.run(5ms);
  EXPECT_EQ(rig.leds().network, (link::Indication{hal::Colour::kGreen, link::Pattern::kSteady}));
  EXPECT_EQ(count(link::Counter::kUnexpectedFrames), 1U);
  EXPECT_EQ(rig.core().master().state(), link::MasterState::kNoneYet);
  EXPECT_EQ(plc.take_alarm(), hex("CF 81 FD 05"));  // Three cycles of 32 ms later.
}

Octets unhex(const std::string& digits) {
  Octets bytes;
  for (size_t at = 0; at < digits.size(); at += 2) {
    bytes = std::move(bytes) + hex(digits.substr(at, 2));
  }
  return bytes;
}

/// Sends a start-up's datagrams, and then frames with 0476h and 047Fh at half speed.
void expect_start(const std::vector<Octets>& datagrams, const std::vector<Octets>& frames) {
  Bench bench;
  for (const Octets& datagram : datagrams) {
    bench.plc.little_endian = datagram[4] != 0;
    bench.plc.send(datagram);
    const Octets response = bench.plc.receive();
    ASSERT_EQ(response.at(1), 2);
    EXPECT_EQ(slice(response, 80, 4), be32(0));
    if (const Octets ar = find_block(slice(datagram, 100), 0x0101); !ar.empty()) {
      bench.plc.relation = slice(ar, 8, 16);
      bench.plc.session_key = load_be16(&ar[24]);
    }
  }
  bench.plc.confirm_ready();
  for (const Octets& frame : frames) {
    bench.send(frame);
  }
  bench.rig.run(20ms);
  EXPECT_TRUE(bench.rig.running());
  EXPECT_NEAR(bench.rig.drive().commands().speed_rpm, 750, 0.1);
}

// quentinmit/py-profinet at a3ad59d, with PPO 4. It asks the mapper first, and then connects in the
// same activity with a lower sequence number.
TEST(ProfinetOtherControllers, PyProfinetStartsTheMotor) {
  expect_start({unhex("0400280010000000000000000000000000000000000000000883afe11f5dc91191a408002b14"
                      "a0fa506b45cb"
                      "8a990b489200318469e9c2f10000000003000000010000000200ffffffff4c00000000010000"
                      "000001000000"
                      "00000000000000000000000000000000020000000100a0de976cd111827100a02442df7d0000"
                      "000001000000"
                      "000000000000000000000000000000000000000001000000"),
                unhex("04002800100000000000a0de976cd111827100010001001a0100a0de976cd111827100a02442"
                      "df7d506b45cb"
                      "8a990b489200318469e9c2f10000000001000000000000000000ffffffff8501000000004080"
                      "000071010000"
                      "4080000000000000710100000101004101000001b47a7d7adb814c608797e1d4c13efaf20001"
                      "82ec2ee76a42"
                      "dea000006c9711d1827100000000f0000000001103e88892000b70792d70726f66696e657401"
                      "030016010000"
                      "0188920000000000010003000100c8c000a00001020050010000010001889200000002002880"
                      "010020010000"
                      "010000ffffffff00030003c00000000000000000010000000000040000000100000000800000"
                      "010000800100"
                      "0200010001000300010001000100100102005001000002000288920000000200288002002001"
                      "0000010000ff"
                      "ffffff00030003c0000000000000000001000000000001000100010004000400000001000000"
                      "008000000100"
                      "00800100020001000100030104003c0100000100000000000000000001000000030001000000"
                      "000001000100"
                      "0001018000000000010001000100000101800100000002000100010000010101040026010000"
                      "010000000000"
                      "01000002000000000100010000000000030001000c01010002000c0101"),
                unhex("04002800100000000000a0de976cd111827100010001001a0100a0de976cd111827100a02442"
                      "df7d506b45cb"
                      "8a990b489200318469e9c2f10000000001000000040000000300ffffffff7200000000044080"
                      "00005e000000"
                      "40800000000000005e0000000008003c01000001b47a7d7adb814c608797e1d4c13efaf20000"
                      "000000010001"
                      "000000010000001e000000000000000000000000000000000000000000000000000000000000"
                      "000000000066"
                      "000000000000000000000000000000000000"),
                unhex("04002800100000000000a0de976cd111827100010001001a0100a0de976cd111827100a02442"
                      "df7d506b45cb"
                      "8a990b489200318469e9c2f10000000001000000050000000400ffffffff3400000000054080"
                      "000020000000"
                      "4080000000000000200000000110001c01000000b47a7d7adb814c608797e1d4c13efaf20001"
                      "000000010000")},
               {unhex("02510000000182ec2ee76a428892800200000000047627100000000000000000800000000000"
                      "000000000000"
                      "000000000000000000000000a0203500"),
                unhex("02510000000182ec2ee76a428892800200000000047f27100000000000000000800000000000"
                      "000000000000"
                      "000000000000000000000000c0203500")});
}

// f0rw4rd/profinet-py 0.6.2, with PPO 3: class 1, no slot 0, and no consumer statuses.
TEST(ProfinetOtherControllers, ProfinetPyStartsTheMotor) {
  expect_start(
      {unhex("0400200000000000dea000006c9711d1827100010001001adea000016c9711d1827100a02442df7d419ce"
             "c33"
             "be25efa943fb1eb4e7dce0ff0000000000000001000000000000ffffffff010c00000000000005dc00000"
             "0f8"
             "000005dc00000000000000f8010100380100000146c9e58292e090626d8ff3d81c40e15450f982ec2ee76"
             "a42"
             "dea000006c9711d1827100017654321000000011006488920002747001020038010000010001889200000"
             "001"
             "0028c0010020004000010000ffffffff001e001ec00000000000000000010000000000010001000100000"
             "000"
             "01020038010000020002889200000001002880020020004000010000ffffffff001e001ec000000000000"
             "000"
             "00010000000000010001000100000000010300160100000188920000000000010003000100c8c000a0000"
             "104"
             "00260100000100000000000100000100000000010001000000000003000100040101000200040101"),
       unhex("0400200000000000dea000006c9711d1827100010001001adea000016c9711d1827100a02442df7d419ce"
             "c33"
             "be25efa943fb1eb4e7dce0ff0000000000000001000000010004ffffffff003400000000000005dc00000"
             "020"
             "000005dc00000000000000200110001c0100000046c9e58292e090626d8ff3d81c40e15450f9000000010"
             "000")},
      {unhex("02510000000182ec2ee76a428892c00004762710800000000000000000000000000000000000000000000"
             "000"
             "00000000000000000000000010003500"),
       unhex("02510000000182ec2ee76a428892c000047f2710800000000000000000000000000000000000000000000"
             "000"
             "000000000000000000000000a0003500")});
}

}  // namespace
}  // namespace slot51::testing::pn
