// The mailbox, SDO, SDO Information and emergencies.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/masters/ethercat_master.hpp"

namespace slot51::testing::ethercat {
namespace {

using ::testing::ElementsAre;

class Coe : public ::testing::Test, protected Master {
 protected:
  Coe() { to_pre_op(); }

  Octets ask(const std::string& coe, const Octets& tail = {}) {
    return Master::ask(hex(coe) + tail);
  }
  void ask_for_repeat() {
    const uint64_t activation = get(0x080E, 1) ^ 2;
    write(0x080E, le(activation, 1));
    EXPECT_EQ(get(0x080F, 1) & 2, activation & 2);
  }
  std::vector<uint16_t> list(uint8_t kind) {
    Octets words;
    post(hex("00 80 01 00 00 00") + le(kind, 2));
    for (int left = -1; left != 0;) {
      const Octets fragment = await_reply();
      EXPECT_TRUE(left == -1 || fragment.at(4) == left - 1);
      left = fragment.at(4);
      EXPECT_EQ(fragment.at(2), left != 0 ? 0x82 : 0x02);
      words.insert(words.end(), fragment.begin() + 6, fragment.end());
    }
    EXPECT_EQ(words.at(0), kind);
    std::vector<uint16_t> indexes;
    for (size_t at = 2; at < words.size(); at += 2) {
      indexes.push_back(load_le16(&words[at]));
    }
    return indexes;
  }
};

const Octets kReadDeviceType = hex("00 20 40 00 10 00 00 00 00 00");
const Octets kDeviceType = hex("00 30 43 00 10 00 92 01 01 00");

TEST_F(Coe, RepliesCountFromOneToSevenAndRoundAgain) {
  for (const int count : {1, 2, 3, 4, 5, 6, 7, 1}) {
    post(kReadDeviceType);
    EXPECT_EQ(fetch(), hex("0A 00 00 00 00") + le(count << 4 | 3, 1) + kDeviceType);
  }
}

TEST_F(Coe, RequestThatIsSentAgainIsServedOnceUnlessItsCounterIsZero) {
  for (const auto& [counter, served] : std::vector<std::pair<const char*, bool>>{
           {"53", true}, {"53", false}, {"03", true}, {"03", true}, {"53", true}}) {
    post_raw(hex("0A 00 00 00 00") + hex(counter) + kReadDeviceType);
    EXPECT_EQ(fetch().has_value(), served) << counter;
  }
}

TEST_F(Coe, LostReplyIsRepeatedAheadOfANewerOne) {
  ask_for_repeat();
  EXPECT_FALSE(fetch());
  post(kReadDeviceType);
  const auto lost = fetch();
  ask_for_repeat();
  EXPECT_EQ(fetch(), lost);
  post(hex("00 20 40 18 10 01 00 00 00 00"));
  ask_for_repeat();
  EXPECT_EQ(fetch(), lost);
  EXPECT_EQ(fetch(), hex("0A 00 00 00 00 23 00 30 43 18 10 01 B7 00 00 00"));
  EXPECT_FALSE(fetch());
}

TEST_F(Coe, RequestsWaitTheirTurnAndAFullMailboxTurnsTheNextAway) {
  rig.drive().set_mailbox_delay(20);
  post(hex("00 20 40 16 40 02 00 00 00 00"));
  post(kReadDeviceType);
  EXPECT_EQ(post_raw(hex("0A 00 00 00 00 73") + kReadDeviceType), 0);
  EXPECT_EQ(await_reply(), hex("00 30 4B 16 40 02 1E 00 00 00"));
  EXPECT_EQ(await_reply(), kDeviceType);
}

TEST_F(Coe, BadMessagesGetTheirMailboxErrors) {
  for (const auto& [message, detail] : std::vector<std::pair<const char*, uint8_t>>{
           {"06 00 00 00 00 04 01 00 00 00 00 00", 2},  // FoE.
           {"0A 00 00 00 01 03 00 20 40 00 10 00", 3},
           {"02 00 00 00 00 03 01 60", 4},  // A request for a TxPDO.
           {"0A 00 00 00 00 03 00 90", 5},
           {"01 00 00 00 00 03 00", 6},
           {"09 00 00 00 00 03 00 20 40 00 10 00", 6},
           {"08 00 00 00 00 03 00 80 05 00 00 00 00 10", 6},
           {"BB 00 00 00 00 03 00 20 40 00 10 00", 8},
           {"00 00 00 00 00 03", 8}}) {
    post_raw(hex(message));
    Octets error = fetch().value_or(Octets(6));
    error[5] &= 0x0F;
    EXPECT_EQ(error, hex("04 00 00 00 00 00 01 00") + le(detail, 2)) << message;
  }
}

TEST_F(Coe, ExpeditedAndNormalTransfers) {
  EXPECT_EQ(ask("00 20 2B 16 40 02 2A 00 00 00"), hex("00 30 60 16 40 02 00 00 00 00"));
  EXPECT_EQ(rig.get(2202), 42);
  EXPECT_EQ(ask("00 20 21 16 40 02 02 00 00 00 2B 00"), hex("00 30 60 16 40 02 00 00 00 00"));
  EXPECT_EQ(ask("00 20 40 16 40 02 00 00 00 00"), hex("00 30 4B 16 40 02 2B 00 00 00"));
  EXPECT_EQ(ask("00 20 40 08 10 00 00 00 00 00"),
            hex("00 30 41 08 10 00 12 00 00 00") + text("RECA-01 and ACS800"));
}

TEST_F(Coe, AbortIsARequestWithTheStandardsCode) {
  EXPECT_EQ(ask("00 20 40 00 24 00 00 00 00 00"), hex("00 20 80 00 24 00 00 00 02 06"));
  EXPECT_EQ(ask("00 20 C0 00 10 00 00 00 00 00"), hex("00 20 80 00 10 00 01 00 04 05"));
  EXPECT_EQ(upload(0x1018, 5), le(0x06090011, 4));
  EXPECT_EQ(download(0x1C00, 1, {1}), 0x06010002U);
  EXPECT_EQ(download(0x4016, 2, le(1, 4)), 0x06070012U);
  EXPECT_EQ(download(0x4016, 2, le(18001, 2)), 0x06090031U);
  EXPECT_EQ(ask("00 20 21 16 40 02 FF FF FF FF"), hex("00 20 80 16 40 02 12 00 07 06"));
}

TEST_F(Coe, UploadComesInSegmentsThroughASmallMailbox) {
  const Octets whole = upload(0x4033, 0, true);
  ASSERT_EQ(whole.size(), 68U);
  to_pre_op(50);
  EXPECT_EQ(upload(0x4033, 0, true), whole);

  set_list(0x1A00, std::vector<uint32_t>(8, 0x6041'00'10));
  EXPECT_EQ(ask("00 20 50 00 1A 00 00 00 00 00").size(), 44U);  // It just fits.
  EXPECT_EQ(ask("00 20 60 00 00 00 00 00 00 00"), hex("00 20 80 00 1A 00 01 00 04 05"));

  to_pre_op(80);
  EXPECT_EQ(ask("00 20 50 33 40 00 00 00 00 00").size(), 74U);
  EXPECT_EQ(ask("00 20 60 00 00 00 00 00 00 00"),
            hex("00 30 07") + Octets(whole.end() - 4, whole.end()) + Octets(3));
}

TEST_F(Coe, DownloadIsTakenInSegments) {
  EXPECT_EQ(ask("00 20 31 05 16 00 0E 00 00 00 03 00"), hex("00 30 70 05 16 00 00 00 00 00"));
  EXPECT_EQ(ask("00 20 00 10 00 40 60 10 00 42 60 10"), hex("00 30 20") + Octets(7));
  EXPECT_EQ(ask("00 20 19 02 0C 40 00 00 00 00"), hex("00 30 30") + Octets(7));
  EXPECT_EQ(upload(0x1605, 3), le(0x400C'02'10, 4));
}

TEST_F(Coe, BrokenSegmentedTransferChangesNothing) {
  const std::string begin = "00 20 21 16 40 02 02 00 00 00";
  ask(begin);
  EXPECT_EQ(ask("00 20 1B 07 00 00 00 00 00 00"), hex("00 20 80 16 40 02 00 00 03 05"));
  ask(begin);
  EXPECT_EQ(ask("00 20 0D 07 00 00 00 00 00 00"), hex("00 20 80 16 40 02 10 00 07 06"));
  ask(begin);
  EXPECT_EQ(ask("00 20 00 07 00 00 00 00 00 00"), hex("00 20 80 16 40 02 10 00 07 06"));
  ask(begin);
  post(hex("00 20 80 16 40 02 00 00 00 08"));
  EXPECT_FALSE(fetch());
  EXPECT_EQ(ask("00 20 0B 07 00 00 00 00 00 00"), hex("00 20 80 16 40 02 01 00 04 05"));
  EXPECT_EQ(rig.get(2202), 30);
}

TEST_F(Coe, CompleteAccessPadsTheCountTo16Bits) {
  EXPECT_EQ(ask("00 20 50 12 1C 00 00 00 00 00"), hex("00 30 53 12 1C 00 01 00 00 16"));
  EXPECT_EQ(upload(0x1C00, 0, true), hex("04 00 01 02 03 04"));
  EXPECT_EQ(upload(0x1A05, 1, true), hex("10 00 41 60 10 00 44 60"));
  EXPECT_EQ(upload(0x1018, 0, true), hex("04 00 B7 00 00 00 01 01 00 00 10 00 00 00 01 00 51 00"));
  EXPECT_EQ(upload(0x1018, 2, true), le(0x06010004, 4));
  EXPECT_EQ(upload(0x1000, 0, true), le(0x06010004, 4));
  EXPECT_EQ(upload(0x4002, 0, true), le(0x06020000, 4));
}

TEST_F(Coe, CompleteDownloadSetsListsAndRecords) {
  EXPECT_EQ(download(0x1C13, 0, hex("02 00 05 1A 14 1A 00 00"), true), 0U);
  EXPECT_EQ(upload(0x1C13, 0, true), hex("02 00 05 1A 14 1A"));
  EXPECT_EQ(download(0x1C13, 1, hex("14 1A 00 1A"), true), 0U);
  EXPECT_EQ(upload(0x1C13, 0, true), hex("02 00 14 1A 00 1A"));
  EXPECT_EQ(download(0x1C13, 0, hex("00 00"), true), 0U);
  EXPECT_EQ(upload(0x1C13, 0), Octets{0});
  EXPECT_EQ(download(0x1C13, 1, hex("05 1A"), true), 0x06070012U);
  EXPECT_EQ(download(0x6049, 1, le(1500, 4) + le(7, 2), true), 0U);
  EXPECT_EQ(rig.get(2203), 70);
}

TEST_F(Coe, RefusedCompleteDownloadChangesNothing) {
  const Octets mapping = upload(0x1605, 0, true);
  EXPECT_EQ(download(0x1605, 0, hex("02 00 10 02 0C 40 10 00 41 60"), true), 0x06040041U);
  EXPECT_EQ(download(0x1605, 0, hex("02 00 10 02 0C 40"), true), 0x06070013U);
  EXPECT_EQ(download(0x1605, 0, hex("09 00") + Octets(36), true), 0x06090031U);
  EXPECT_EQ(upload(0x1605, 0, true), mapping);
  EXPECT_EQ(download(0x1C12, 0, hex("02 00 05 16 05 16"), true), 0x06040043U);
  EXPECT_EQ(upload(0x1C12, 0, true), hex("01 00 00 16"));

  Octets ramps = upload(0x4016, 1, true);
  store_le16(&ramps.at(2), 55);
  store_le16(&ramps.at(4), 18001);
  EXPECT_EQ(download(0x4016, 1, ramps, true), 0x06090031U);
  EXPECT_EQ(rig.get(2202), 30);
  EXPECT_EQ(download(0x604C, 1, Octets(9, 1), true), 0x06070012U);
  EXPECT_EQ(download(0x1018, 1, Octets(16), true), 0x06010002U);
  EXPECT_EQ(download(0x4000, 1, Octets(24), true), 0x06010004U);
}

TEST_F(Coe, ListHasTheManualsObjectsAndTheDrivesGroups) {
  const std::vector<uint16_t> all = list(1);
  EXPECT_TRUE(std::ranges::is_sorted(all));
  EXPECT_THAT(all, ::testing::IsSupersetOf(
                       {0x1000, 0x1008, 0x1009, 0x1010, 0x1011, 0x1018, 0x1600, 0x1605, 0x1614,
                        0x1A00, 0x1A05, 0x1A14, 0x1C00, 0x1C12, 0x1C13, 0x1C32, 0x1C33, 0x2001,
                        0x2002, 0x2003, 0x2004, 0x2005, 0x2006, 0x2007, 0x2008, 0x200A, 0x200B,
                        0x4000, 0x4001, 0x4033, 0x4063, 0x603F, 0x6040, 0x6041, 0x6042, 0x6043,
                        0x6044, 0x6046, 0x6048, 0x6049, 0x604A, 0x604C, 0x6060, 0x6061, 0x6078}));
  const std::vector<uint16_t> for_outputs = list(2);
  EXPECT_THAT(for_outputs, ::testing::IsSupersetOf({0x2005, 0x4000, 0x400C, 0x6040}));
  EXPECT_THAT(for_outputs, ::testing::Each(::testing::Not(::testing::AnyOf(0x4001, 0x6041))));
  EXPECT_THAT(list(0), ElementsAre(all.size(), for_outputs.size(), list(3).size(), 0, 0));
  EXPECT_THAT(list(4), ElementsAre());
  to_pre_op(51);
  EXPECT_EQ(list(1), all);
}

TEST_F(Coe, ObjectsAreDescribed) {
  EXPECT_EQ(ask("00 80 03 00 00 00 40 60"),
            hex("00 80 04 00 00 00 40 60 06 00 00 07") + text("Controlword"));
  EXPECT_EQ(ask("00 80 03 00 00 00 12 1C"),
            hex("00 80 04 00 00 00 12 1C 06 00 03 08") + text("RxPDO assignment"));
  EXPECT_EQ(ask("00 80 03 00 00 00 00 16"),
            hex("00 80 04 00 00 00 00 16 21 00 08 09") + text("RxPDO 1"));
  EXPECT_EQ(ask("00 80 03 00 00 00 16 40"),
            hex("00 80 04 00 00 00 16 40 2A 00 07 09") + text("Parameter group 22"));
  EXPECT_EQ(ask("00 80 03 00 00 00 00 30"), hex("00 80 07 00 00 00 00 00 02 06"));
  EXPECT_EQ(ask("00 80 09 00 00 00 00 10"), hex("00 80 07 00 00 00 01 00 04 05"));
}

TEST_F(Coe, EntriesAreDescribedWithTheDrivesNamesAndLimits) {
  const Octets head = hex("00 80 06 00 00 00");
  EXPECT_EQ(ask("00 80 05 00 00 00 41 60 00 7F"),
            head + hex("41 60 00 07 06 00 10 00 87 00") + text("Statusword"));
  EXPECT_EQ(ask("00 80 05 00 00 00 00 16 02 00"),
            head + hex("00 16 02 00 07 00 20 00 0F 00") + text("Mapped object 2"));
  EXPECT_EQ(
      ask("00 80 05 00 00 00 16 40 02 70"),
      head + hex("16 40 02 70 06 00 10 00 FF 00 1E 00 00 00 50 46") + text("Acceleration time 1"));
  EXPECT_EQ(ask("00 80 05 00 00 00 32 1C 07 07"), head + hex("32 1C 07") + Octets(7));
  EXPECT_EQ(ask("00 80 05 00 00 00 32 1C 21 07"), hex("00 80 07 00 00 00 11 00 09 06"));
}

TEST_F(Coe, OneEmergencyForEachFaultAndOneForItsReset) {
  for (const uint16_t code : {0x2310, 0x3210}) {
    rig.drive().trip(code);
    rig.run(100ms);
    rig.drive().reset_fault();
    rig.run(100ms);
  }
  EXPECT_EQ(Master::ask(kReadDeviceType), kDeviceType);
  EXPECT_THAT(emergencies,
              ElementsAre(hex("00 10 10 23 03 00 00 00 00 00"), hex("00 10") + Octets(8),
                          hex("00 10 10 32 05 00 00 00 00 00"), hex("00 10") + Octets(8)));
}

TEST_F(Coe, EmergenciesThatNobodyReadsEndWithTheOneThatStands) {
  for (int fault = 0; fault < 10; ++fault) {
    rig.drive().reset_fault();
    rig.run(5ms);
    rig.drive().trip(fault == 9 ? 0x9000 : 0x2310);
    rig.run(5ms);
  }
  reply();
  rig.run(20ms);
  reply();
  EXPECT_EQ(emergencies.back(), hex("00 10 00 90 01 00 00 00 00 00"));
}

TEST_F(Coe, FaultFromBeforePreOpAndASilentDriveAreReported) {
  request(kInit);
  rig.drive().trip(0x4310);
  rig.run(20ms);
  to_pre_op();
  rig.drive_frozen = true;
  rig.run(100ms);
  EXPECT_EQ(upload(0x4016, 2), le(0x06060000, 4));
  ASSERT_EQ(emergencies.size(), 2U);
  EXPECT_EQ(load_le16(&emergencies[0][2]), 0x4310);
  EXPECT_EQ(load_le16(&emergencies[1][2]), 0x7500);
}

}  // namespace
}  // namespace slot51::testing::ethercat
