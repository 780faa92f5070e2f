// Parameter access, I&M, and the records that engineering tools read.

#include <gmock/gmock.h>

#include "protocols/profinet/channel_error.hpp"
#include "tests/masters/profinet_controller.hpp"

namespace slot51::testing::pn {
namespace {

constexpr At kAccessPoint{kProfidrive, 1, 1};

struct ProfinetRecords : ::testing::Test, Bench {
  ProfinetRecords() { plc.start(Project::telegram(1)); }

  /// The response's format, count and values.
  Octets get(unsigned number, unsigned subindex = 0, unsigned elements = 1) {
    std::ostringstream request;
    request << std::hex << "01 01 01 01 10 " << elements << " " << (number >> 8) << " "
            << (number & 0xFF) << " " << (subindex >> 8) << " " << (subindex & 0xFF);
    return slice(plc.ask(request.str().c_str()), 4);
  }

  /// The same without the format and count, for words.
  Octets values(unsigned number, unsigned subindex = 0, unsigned elements = 1) {
    return slice(get(number, subindex, elements), 2);
  }

  /// The error number, or -1.
  int put(unsigned number, unsigned value) {
    std::ostringstream request;
    request << std::hex << "01 02 01 01 10 01 " << (number >> 8) << " " << (number & 0xFF)
            << " 00 00 42 01 " << (value >> 8) << " " << (value & 0xFF);
    const Octets response = plc.ask(request.str().c_str());
    return response.at(1) == 2 ? -1 : response.at(7);
  }
};

TEST_F(ProfinetRecords, ManualsExampleReads1204OnEachIndex) {
  for (const uint16_t index : {0x002F, 0xB02E, 0xB02F}) {
    EXPECT_EQ(plc.read(kAccessPoint, index).status, 0xDE80B500);
    EXPECT_EQ(plc.write(kAccessPoint, index, hex("05 01 01 01 10 01 00 04 00 B4")), 0U);
    EXPECT_EQ(plc.read(kAccessPoint, index).status, 0xDE80B500);
    rig.run(10ms);
    EXPECT_EQ(plc.read(kAccessPoint, index).record(), hex("05 01 01 01 42 01 03 84"));
  }
}

TEST_F(ProfinetRecords, LocalAccessGoesByPlaceAndGlobalAccessByObjectId) {
  const Octets request = hex("05 01 07 01 10 01 03 9A 00 00");
  EXPECT_EQ(plc.write({0, 0, 1}, 0xB02E, request), 0xDF80B200);
  EXPECT_EQ(plc.write({7, 1, 1}, 0xB02E, request), 0xDF80B400);
  EXPECT_EQ(plc.write(kAccessPoint, 0xB02E, request), 0U);
  EXPECT_EQ(slice(plc.read(kAccessPoint, 0xB02E).record(), 0, 4), hex("05 01 07 01"));
  EXPECT_EQ(plc.write({0, 9, 9}, 0xB02F, request), 0U);
  EXPECT_EQ(plc.read({0, 9, 9}, 0xB02F).record(), hex("05 81 07 01 44 01 00 19"));
}

TEST_F(ProfinetRecords, BadParameterAccessGetsARecordError) {
  EXPECT_EQ(plc.write(kAccessPoint, 0xB02E, hex("05 01 01 02 10 01 00 04 00 B4")), 0xDF80B100);
  EXPECT_EQ(plc.write(kAccessPoint, 0xB02E, Octets(241, 1)), 0xDF80B100);
  EXPECT_EQ(plc.write(kAccessPoint, 0xB02E, hex("05 01 01 01 10 01 03 9A 00 00")), 0U);
  EXPECT_EQ(plc.read_implicit(kAccessPoint, 0xB02E).status, 0xDE80B600);
  plc.record_capacity = 7;
  EXPECT_EQ(plc.read(kAccessPoint, 0xB02E).status, 0xDE80B700);
  plc.record_capacity = 8;
  EXPECT_EQ(plc.read(kAccessPoint, 0xB02E).status, 0U);
}

TEST_F(ProfinetRecords, ProfileParametersAreAsTheManualListsThem) {
  EXPECT_EQ(values(915, 0, 10), words({1, 2, 0, 0, 0, 0, 0, 0, 0, 0}));
  EXPECT_EQ(values(916, 0, 2), words({4, 5}));
  EXPECT_EQ(put(915, 1), 0x01);
  EXPECT_EQ(values(919, 0, 16), text("ACS800          "));
  EXPECT_EQ(values(922), be16(1));
  EXPECT_EQ(values(923, 1, 6), words({1, 4, 0, 0, 2, 5}));
  EXPECT_EQ(values(964, 0, 6), words({0x1A, 1, 1, 2026, 2012, 1}));
  EXPECT_EQ(values(965, 0, 2), hex("03 29"));
  EXPECT_EQ(values(975, 5, 3), words({1, 1, 1}));
  EXPECT_EQ(values(978, 1, 2), hex("01 00"));
  EXPECT_EQ(values(61001), hex("C0 A8 00 0A"));
  EXPECT_EQ(values(61002, 0, 6), hex("02 51 00 00 00 01"));
  EXPECT_EQ(values(61003), hex("00 00 00 00"));
  EXPECT_EQ(values(61004), hex("FF FF FF 00"));
  EXPECT_EQ(values(61000, 0, 24), Octets(24, ' '));
  EXPECT_EQ(values(980, 0, 34),
            words({915, 916, 919, 922, 923,   927,   928,   930,   944,   945, 946, 947,
                   948, 952, 953, 954, 955,   956,   957,   964,   965,   967, 968, 972,
                   975, 976, 977, 978, 61000, 61001, 61002, 61003, 61004, 0}));
  EXPECT_EQ(values(989), be16(0));
}

TEST_F(ProfinetRecords, VendorModeLacksTheParametersMarkedP) {
  plc.start(Project::ppo(3));
  for (const unsigned number : {922, 923, 928, 930, 965, 975, 978, 980, 989}) {
    EXPECT_EQ(get(number), hex("44 01 00 00")) << number;
  }
  for (const unsigned number : {915, 916, 919, 927, 944, 945, 946,   947,   948,   952,   953,  957,
                                964, 967, 968, 972, 976, 977, 61000, 61001, 61002, 61003, 61004}) {
    EXPECT_NE(get(number).at(0), 0x44) << number;
  }
}

TEST_F(ProfinetRecords, ControlRightsCanShutOutTheTelegramButNotNameTheSupervisor) {
  EXPECT_EQ(put(928, 2), 0x02);
  EXPECT_EQ(put(928, 0), -1);
  plc.set({0x0476, 0x2000});
  plc.set({0x047F, 0x2000});
  rig.run(4s);
  EXPECT_FALSE(rig.running());
  EXPECT_FALSE(rig.drive().faults().any());
}

// The manual's figure 13.
TEST_F(ProfinetRecords, FaultBufferHasNumbersCodesAndTimes) {
  rig.drive().trip(0x7510);
  plc.take_alarm();
  rig.drive().reset_fault();
  plc.take_alarm();
  rig.run(3s);
  rig.drive().trip(0x4210);
  plc.take_alarm();
  rig.run(50ms);
  EXPECT_EQ(values(947, 0, 9), words({0x4210, 0, 0, 0, 0, 0, 0, 0, 0x7510}));
  EXPECT_EQ(values(945, 0, 9), words({0x9005, 0, 0, 0, 0, 0, 0, 0, 0x900B}));
  EXPECT_NEAR(load_be32(values(948).data()), 3200, 1000);
  EXPECT_EQ(values(944), be16(2));
  EXPECT_EQ(put(952, 0), -1);
  EXPECT_EQ(values(952), be16(0));
  EXPECT_EQ(get(947, 64).at(3), 0x03);
}

// The manual's table 22.
TEST_F(ProfinetRecords, FaultCodeListMapsDrivecomToChannelErrors) {
  const std::vector<std::pair<unsigned, std::vector<unsigned>>> table{
      {0x9000, {0x6000, 0x6010, 0x6100, 0x6306, 0x630F, 0x6320}},
      {0x9001, {0x3210, 0x3211}},
      {0x9002, {0x3130, 0x3220}},
      {0x9004,
       {0x2211, 0x2212, 0x2300, 0x2310, 0x2312, 0x2340, 0x3381, 0x5410, 0x5441, 0x5442, 0x5481,
        0x5482, 0x7110, 0x7114}},
      {0x9005, {0x4110, 0x4210, 0x4280, 0x4310}},
      {0x9006, {0x2330}},
      {0x9007, {0x7121, 0x7122}},
      {0x900A, {0x5210}},
      {0x900B, {0x7500, 0x7510, 0x7520}},
      {0x900F, {0x9000}},
      {0x9012, {0x5300, 0x7000, 0x7301, 0x7303, 0x7310, 0x8110, 0x8500, 0x8612}}};
  for (const auto& [error, codes] : table) {
    for (const unsigned code : codes) {
      EXPECT_EQ(values(946, code), be16(error)) << std::hex << code;
    }
  }
}

TEST_F(ProfinetRecords, SaveLoadAndResetReachTheDriveAndTheAdapter) {
  rig.set(2202, 77);
  EXPECT_EQ(put(977, 1), -1);
  EXPECT_EQ(rig.drive().saved().parameters.at(2202), 77);
  EXPECT_EQ(put(972, 1), -1);
  EXPECT_EQ(plc.take_alarm(), hex("CF 81 FD 02"));
  rig.run(100ms);
  plc.start();
  EXPECT_EQ(put(976, 1), -1);
  EXPECT_EQ(rig.get(2202), 30);
}

TEST_F(ProfinetRecords, Im0IdentifiesTheAdapter) {
  EXPECT_EQ(plc.read_implicit({}, 0xAFF0).record(),
            block(0x0020, be16(0x1A) + text("slot51-RETA-02      00510001        ") +
                              hex("00 01 56 00 01 00 00 00 3A 00 00 00 01 01 00 1E")));
  EXPECT_EQ(plc.write({}, 0xAFF0, block(0x0020, Octets(54))), 0xDF80B600);
  plc.record_capacity = 8;
  EXPECT_EQ(plc.read({}, 0xAFF0).record(), hex("00 20 00 38 01 00 00 1A"));
}

TEST_F(ProfinetRecords, Im1To4AreStoredBeforeTheyAreAcknowledged) {
  const auto record = [](uint8_t number) {
    return block(0x0020 + number, Octets(number == 2 ? 16 : 54, '0' + number));
  };
  EXPECT_EQ(plc.read({}, 0xAFF1).record(), block(0x0021, Octets(54, ' ')));
  EXPECT_EQ(plc.read({}, 0xAFF4).record(), block(0x0024, Octets(54)));
  EXPECT_EQ(plc.write({}, 0xAFF1, record(2)), 0xDF80B100);
  EXPECT_EQ(plc.write({}, 0xAFF1, record(3)), 0xDF80B800);
  for (uint8_t number = 1; number <= 4; ++number) {
    EXPECT_EQ(plc.write({}, 0xAFF0 + number, record(number)), 0U);
  }
  rig.restart_adapter();
  rig.run(100ms);
  for (uint8_t number = 1; number <= 4; ++number) {
    EXPECT_EQ(plc.read_implicit({}, 0xAFF0 + number).record(), record(number));
  }
}

TEST_F(ProfinetRecords, IdentificationComesForEachScope) {
  const Octets slot0 =
      hex("00 00 00 00 00 01 00 00 00 00 00 01 00 03"
          " 00 01 00 00 00 00 80 00 00 00 00 01 80 01 00 00 00 02");
  const Octets slot1 =
      hex("00 00 3A 00 00 01 00 01 00 00 00 10 00 04 00 01 00 00 FF FF"
          " 00 02 00 00 00 01 00 03 00 00 00 68 00 04 00 00 00 67");
  EXPECT_EQ(plc.read({}, 0xE000).record(), block(0x0012, be16(2) + slot0 + slot1, 1));
  EXPECT_EQ(plc.read_implicit({}, 0xE001).record(), block(0x0013, be16(2) + slot0 + slot1, 1));
  EXPECT_EQ(plc.read({}, 0xF000).record(), block(0x0013, be16(1) + slot0, 1));
  EXPECT_EQ(plc.read(kAccessPoint, 0xC001).record(), block(0x0013, be16(1) + slot1, 1));
  EXPECT_EQ(
      plc.read({kProfidrive, 1, 3}, 0x8000).record(),
      block(0x0012, hex("00 01 00 00 3A 00 00 01 00 01 00 00 00 10 00 01 00 03 00 00 00 68"), 1));
  EXPECT_EQ(plc.read({}, 0xF821).record(), block(0x001A, hex("00 02 00 00 00 00 00 00 3A 00")));
  EXPECT_EQ(plc.read({}, 0xE002).record(), Octets{});
  EXPECT_EQ(slice(plc.read({}, 0xF820).record(), 6, 18), be16(1) + plc.relation);
}

TEST_F(ProfinetRecords, CyclicDataCanBeReadAsRecords) {
  plc.set({0x0476, 0x1234});
  rig.run(10ms);
  EXPECT_EQ(plc.read_implicit({kProfidrive, 1, 2}, 0x8028).record(),
            block(0x0015, hex("01 80 01 80 00 04 02 31 00 00")));
  EXPECT_EQ(plc.read_implicit({kProfidrive, 1, 2}, 0x8029).record(),
            block(0x0016, hex("00 00 01 01 00 04 80 04 76 12 34 80") +
                              block(0x0014, hex("00 00 80 00 00 00 00 80"))));
}

TEST_F(ProfinetRecords, InterfaceRecordHasTheAddresses) {
  EXPECT_EQ(plc.read({0, 0, 0x8000}, 0x8080).record(),
            block(0x0240, hex("00 00 02 51 00 00 00 01 00 00 C0 A8 00 0A FF FF FF 00") + be32(0)));
}

TEST_F(ProfinetRecords, WhatIsAbsentGetsItsOwnError) {
  EXPECT_EQ(plc.read({0, 2, 1}, 0xAFF0).status, 0xDE80B200);
  EXPECT_EQ(plc.read({5, 0, 1}, 0xAFF0).status, 0xDE80B400);
  for (const uint16_t index : {0x0002, 0x802A, 0x8002, 0xAFF5, 0xC002, 0xE003, 0xF001, 0xF8FF}) {
    EXPECT_EQ(plc.read({}, index).status, 0xDE80B000) << index;
  }
  EXPECT_EQ(Caller(*this, 2).read({}, 0xAFF0).status, 0xDE814005);
  EXPECT_EQ(Caller(*this, 3).read_implicit({}, 0xE002).status, 0xDE81080C);
  EXPECT_EQ(plc.call(kWrite, plc.record_block(kRead, {}, 1)).status, 0xDF810800);
}

TEST_F(ProfinetRecords, MalformedMultipleWriteChangesNothing) {
  const Octets good = plc.record_block(kWrite, {}, 0xAFF2, block(0x0022, Octets(16, '1')));
  const Octets records = good + Octets(2) + slice(good, 0, 70);
  EXPECT_EQ(plc.write({UINT32_MAX, 0xFFFF, 0xFFFF}, 0xE040, records), 0xDF81080B);
  EXPECT_EQ(plc.read({}, 0xAFF2).record(), block(0x0022, Octets(16, ' ')));
}

}  // namespace
}  // namespace slot51::testing::pn
