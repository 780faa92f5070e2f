#include <gtest/gtest.h>

#include <random>

#include "hal/chips/stream_rs485.hpp"
#include "protocols/profibus/conditions.hpp"
#include "protocols/profibus/link_layer.hpp"
#include "tests/masters/profibus_master.hpp"
#include "tests/support/conditions.hpp"

namespace slot51::testing {
namespace {

using link::Counter;

const Octets kStatusRequest = hex("10 03 02 49 4E 16");
const Octets kStatusReply = hex("10 02 03 00 05 16");

struct ProfibusLink : ::testing::Test, DpBench {
  uint32_t count(Counter counter) {
    return rig.core().diagnostics().counters()[static_cast<size_t>(counter)];
  }

  /// Asks for the FDL status every 20 ms.
  bool finds_slave(Duration limit) {
    for (const Instant end = rig.now() + limit; rig.now() < end; rig.run(20ms)) {
      if (transmit(kStatusRequest) == kStatusReply) {
        return true;
      }
    }
    return false;
  }
};

TEST_F(ProfibusLink, AnswersFdlStatusAsAPassiveStation) {
  EXPECT_EQ(transmit(kStatusRequest), kStatusReply);
}

TEST_F(ProfibusLink, FramesItsDiagnosisWithTheAccessPointsSwapped) {
  EXPECT_EQ(transmit(hex("68 05 05 68 83 82 6D 3C 3E EC 16")),
            hex("68 0D 0D 68 82 83 08 3E 3C 02 05 00 FF 08 12 02 00 A9 16"));
}

TEST_F(ProfibusLink, TakesAFrameOfFixedLength) {
  EXPECT_EQ(data_of(transmit(hex("A2 83 82 6D 3B 3E 00 00 00 00 00 00 EB 16"))), hex("F3 F1"));
}

TEST_F(ProfibusLink, PassesOverOtherStationsTraffic) {
  const Octets others = hex("DC 02 01") + hex("10 04 02 49 4F 16") + hex("E5") +
                        fdl_frame(hex("05 02 7D") + kStatusRequest) +  // Ours, as another's data.
                        hex("A2 02 05 08 10 03 02 49 4E 16 00 00 D1 16") +
                        hex("10 03 05 00 08 16");  // A reply, though it bears our address.
  EXPECT_EQ(line.put(others), Octets{});
  EXPECT_EQ(transmit(kStatusRequest), kStatusReply);
  rig.run(200ms);
  EXPECT_EQ(count(Counter::kRequests), 1U);
  EXPECT_EQ(rig.drive().link().report().counters, (link::Counters{.received = 1}));
}

TEST_F(ProfibusLink, IgnoresAFrameWithAnyOneBitWrong) {
  const Octets good = hex("68 05 05 68 83 82 6D 3C 3E EC 16");
  for (size_t bit = 0; bit < 8 * good.size(); ++bit) {
    Octets bad = good;
    bad[bit / 8] ^= static_cast<uint8_t>(1 << bit % 8);
    EXPECT_EQ(transmit(bad), Octets{}) << bit;
    EXPECT_EQ(transmit(kStatusRequest), kStatusReply) << bit;
  }
  EXPECT_EQ(count(Counter::kDamagedFrames), 8 * good.size());
}

TEST_F(ProfibusLink, WaitsForAnIdleLineAfterAParityError) {
  line.put(hex("68 09 09 68 05 02"));
  line.parity_error();
  EXPECT_EQ(line.put(kStatusRequest), Octets{});
  line.idle();
  EXPECT_EQ(transmit(kStatusRequest), kStatusReply);
  EXPECT_EQ(count(Counter::kDamagedFrames), 1U);
}

TEST_F(ProfibusLink, DropsAFrameThatBreaksOff) {
  transmit(hex("68 F0 F0 68 03 02"));
  EXPECT_EQ(transmit(kStatusRequest), kStatusReply);
  EXPECT_EQ(count(Counter::kDamagedFrames), 1U);
}

TEST_F(ProfibusLink, AnswersNeitherBroadcastsNorSegmentAddresses) {
  EXPECT_EQ(transmit(fdl_frame(hex("7F 02 49"))), Octets{});
  EXPECT_EQ(transmit(fdl_frame(hex("83 82 6D C1 3C 3E"))), Octets{});
  EXPECT_EQ(transmit(fdl_frame(hex("83 82 6D"))), Octets{});
  EXPECT_EQ(transmit(fdl_frame(hex("83 82 6D 3C"))), Octets{});
  EXPECT_EQ(transmit(fdl_frame(hex("83 82 6D 3C C1"))), Octets{});
  EXPECT_EQ(transmit(fdl_frame(hex("03 7F 49"))), Octets{});
  EXPECT_EQ(count(Counter::kUnexpectedFrames), 1U);
}

TEST_F(ProfibusLink, RefusesServicesThatDpDoesNotUse) {
  const Octets refusal = hex("10 02 03 03 08 16");
  EXPECT_EQ(transmit(fdl_frame(hex("83 82 63 3C 3E"))), refusal);  // SDA.
  EXPECT_EQ(request(55, hex("04 08 12 00")), refusal);             // Set_Slave_Add.
  EXPECT_EQ(count(Counter::kRefusedRequests), 2U);
}

TEST_F(ProfibusLink, RepeatsItsReplyAndDoesNotActTwice) {
  connect();
  command({0x0476, 0});
  fall_silent();
  const DpStation before = plc;
  const Octets first = exchange(outputs);
  rig.drive().trip(0x2310);
  rig.run(20ms);

  plc = before;
  EXPECT_EQ(exchange(Octets(8) + words({0x0476, 0x1234})), first);
  EXPECT_EQ(rig.core().process_data().read_word(2), 0);
  cycle();
  EXPECT_EQ(input(0) & 8, 8);
}

TEST_F(ProfibusLink, CountsCyclicTelegramsApartFromOtherRequests) {
  connect();
  fall_silent();
  const uint32_t cyclic = count(Counter::kCyclicTelegrams);
  const uint32_t requests = count(Counter::kRequests);
  exchange(outputs);
  exchange(outputs);
  diagnosis();
  EXPECT_EQ(count(Counter::kCyclicTelegrams), cyclic + 2);
  EXPECT_EQ(count(Counter::kRequests), requests + 1);
}

TEST_F(ProfibusLink, TakesTheSameCountBitFromAnotherMasterAsNew) {
  DpStation tool{.address = 1, .counting = true, .count_bit = true};
  request(60);
  EXPECT_EQ(data_of(request(tool, 59, 62, {})), hex("F3 F1"));
}

TEST_F(ProfibusLink, KeepsTheMinimumDelayThatTheMasterSets) {
  transmit(kStatusRequest);
  EXPECT_EQ(line.reply_delay_bits, 11);
  for (const auto& [set, kept] : {std::pair{"4B", 75}, {"00", 75}, {"02", 11}}) {
    request(61, hex("00 01 01") + hex(set) + hex("08 12 00"));
    transmit(kStatusRequest);
    EXPECT_EQ(line.reply_delay_bits, kept);
  }
}

TEST_F(ProfibusLink, RepliesWithoutTheLoopAndLosesNoControlWord) {
  connect();
  command({0x047F, 0x1000});
  rig.adapter_frozen = true;
  for (const int word : {0x0476, 0x0476, 0x047F, 0x047F}) {
    for (int reference = 0x1000; reference < 0x1010; ++reference) {
      EXPECT_EQ(data_of(exchange(Octets(8) + words({word, reference}))).size(), 12U);
    }
  }
  rig.adapter_frozen = false;
  rig.poll();
  EXPECT_EQ(rig.core().process_data().read_word(2), 0x100F);
  rig.run(5ms);
  EXPECT_TRUE(rig.running());
}

TEST_F(ProfibusLink, StaysSilentRatherThanLoseAControlWord) {
  connect();
  rig.adapter_frozen = true;
  for (int word = 0; word < 8; ++word) {
    EXPECT_NE(exchange(Octets(8) + words({0x0400 + word, 0})), Octets{});
  }
  EXPECT_EQ(exchange(Octets(8) + words({0x0476, 0})), Octets{});
  rig.adapter_frozen = false;
  rig.poll();
  EXPECT_NE(exchange(Octets(8) + words({0x0476, 0})), Octets{});
  EXPECT_EQ(count(Counter::kOverruns), 1U);
}

TEST_F(ProfibusLink, FindsEachOfTheTenRatesAndFollowsAChange) {
  const std::vector<std::pair<uint32_t, int>> rates{
      {12'000'000, 12000}, {6'000'000, 6000}, {3'000'000, 3000}, {1'500'000, 1500}, {500'000, 500},
      {187'500, 187},      {93'750, 93},      {45'450, 45},      {19'200, 19},      {9'600, 9}};
  for (size_t code = rates.size(); code-- > 0;) {
    line.line_rate = rates[code].first;
    ASSERT_TRUE(finds_slave(4s)) << line.line_rate;
    connect();
    EXPECT_EQ(pkw("13 C3 00 00 00 00 00 00"), hex("13 C3 00 00") + be32(code));
    EXPECT_EQ(rig.get(5103), rates[code].second);
    request(61, hex("40 01 01 00 08 12 00"));
    fall_silent();
  }
}

TEST_F(ProfibusLink, KeepsItsRateWhileOnlyTokensPass) {
  transmit(kStatusRequest);
  for (int second = 0; second < 5; ++second) {
    rig.run(1s);
    transmit(hex("DC 02 02"));
  }
  EXPECT_EQ(transmit(kStatusRequest), kStatusReply);
}

TEST_F(ProfibusLink, SkipsRatesThatThePortLacksAndShowsAPortWithNone) {
  line.unsupported_rates = {12'000'000, 6'000'000, 3'000'000, 1'500'000, 500'000,
                            187'500,    93'750,    45'450,    19'200};
  line.line_rate = 9'600;
  EXPECT_TRUE(finds_slave(200ms));

  line.unsupported_rates.insert(9'600);
  rig.run(3s);
  EXPECT_EQ(rig.leds().extra, (link::Indication{hal::Colour::kRed, link::Pattern::kFlashing4Hz}));
  EXPECT_EQ(rig.get(5131), 3);
  EXPECT_TRUE(stands(rig, profibus::condition::kNoBaudRate));

  line.unsupported_rates.clear();
  rig.run(1s);
  EXPECT_TRUE(finds_slave(2s));
  EXPECT_FALSE(stands(rig, profibus::condition::kNoBaudRate));
}

TEST(ProfibusFramer, FindsFramesInPiecesOfAnySize) {
  const Octets data = Octets(243, 0x68) + hex("16");
  const Octets line = fdl_frame(hex("83 82 6D 33 33") + data) + hex("E5") + kStatusRequest;
  for (size_t piece = 1; piece <= line.size(); ++piece) {
    profibus::Framer framer;
    std::vector<Octets> found;
    for (size_t from = 0; from < line.size(); from += piece) {
      for (Bytes bytes = Bytes(line).subspan(from, std::min(piece, line.size() - from));
           !bytes.empty();) {
        if (framer.in_body()) {
          bytes = bytes.subspan(framer.push_body(bytes));
          continue;
        }
        if (framer.push(bytes.front()) == profibus::Framer::Found::kFrame) {
          found.push_back(octets(framer.request_for(3).value().data));
        }
        bytes = bytes.subspan(1);
      }
    }
    EXPECT_EQ(found, (std::vector<Octets>{data, {}})) << piece;
  }
}

/// The port of the simulator and the mps2 board, with the link layer behind it.
struct ProfibusStream : ::testing::Test, hal::ByteStream, hal::StreamRs485 {
  ProfibusStream() : StreamRs485(static_cast<ByteStream&>(*this)) { link.set_address(3); }

  bool read(uint8_t& byte) override {
    if (next == unread.size()) {
      return false;
    }
    byte = unread[next++];
    return true;
  }
  void write(Bytes bytes) override { written.insert(written.end(), bytes.begin(), bytes.end()); }
  Tuning tune(uint32_t /*bits_per_second*/) override { return Tuning::kSet; }
  bool damaged() const override { return next - 1 == damaged_at; }

  /// What is sent at that time, if these bytes have arrived by then.
  Octets at(Duration time, const Octets& bytes = {}) {
    unread = unread + bytes;
    while (poll(Instant{} + time) <= Instant{} + time) {
    }
    return std::exchange(written, {});
  }

  Octets unread;
  Octets written;
  size_t next = 0;
  size_t damaged_at = SIZE_MAX;
  profibus::Slave slave;
  profibus::LinkLayer link{*this, slave};
};

TEST_F(ProfibusStream, HoldsAReplyBackForElevenBitTimes) {
  set_rate(9600);
  EXPECT_EQ(at(0us, kStatusRequest), Octets{});
  EXPECT_EQ(at(1145us), Octets{});
  EXPECT_EQ(at(1146us), kStatusReply);
}

TEST_F(ProfibusStream, BearsAStallInAFrameButNotForEver) {
  at(0ms, hex("10 03 02"));
  at(200ms);
  EXPECT_EQ(at(201ms, hex("49 4E 16")), kStatusReply);
  at(300ms, hex("68 F0 F0 68"));
  at(550ms);
  EXPECT_EQ(at(551ms, kStatusRequest), kStatusReply);
}

TEST_F(ProfibusStream, RegainsStepInAShortPauseAfterADamagedCharacter) {
  damaged_at = 2;
  EXPECT_EQ(at(0ms, kStatusRequest + kStatusRequest), Octets{});
  at(2ms);
  EXPECT_EQ(at(3ms, kStatusRequest), kStatusReply);
}

TEST(ProfibusNoise, RandomRequestsToEveryAccessPointLeaveItWorking) {
  DpBench bench({.configuration = hex("F1"), .dpv1 = true});
  std::mt19937 random(51);
  const auto pick = [&random](const Octets& from) { return from[random() % from.size()]; };
  const Octets saps = hex("2F 30 31 33 33 33 38 39 3A 3B 3C 3D 3E");
  const Octets likely = hex("00 00 01 01 02 03 10 20 42 43 41 2F 93 B1 FF");
  for (int round = 0; round < 3000; ++round) {
    if (round % 20 == 0) {
      bench.connect();
    }
    Octets data(random() % (round % 8 == 0 ? 241 : 24));
    std::generate(data.begin(), data.end(), [&] { return pick(likely); });
    if (round % 2 == 0) {
      data = Octets{pick(hex("5F 5F 5F 5E 57 48 58")), 1, 47, static_cast<uint8_t>(data.size())} +
             data;
    }
    const int sap = pick(saps);
    for (const Octets& unit : {data, Octets{}}) {
      EXPECT_NE(bench.request(bench.plc, sap, sap < 51 ? 50 : sap == 51 ? 51 : 62, unit), Octets{});
    }
    bench.rig.run(500us);
  }
  EXPECT_EQ(bench.rig.drive().starts(), 0U);
  bench.connect();
  EXPECT_EQ(bench.parameters("01 01 01 01 10 00 03 96 00 00"), hex("01 01 01 01 42 01 00 03"));
}

}  // namespace
}  // namespace slot51::testing
