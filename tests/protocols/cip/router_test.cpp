// The router and the drive's objects, apart from DeviceNet.

#include <gtest/gtest.h>

#include "profiles/core/record_keys.hpp"
#include "protocols/cip/drive_objects.hpp"
#include "tests/support/hex.hpp"
#include "tests/support/rig.hpp"

namespace slot51::testing {
namespace {

/// A network's own class, all of whose numbers are beyond 8 bits.
struct WideObject final : cip::Object {
  static constexpr std::array<cip::Attribute, 2> kAttributes{
      {{0x0201, cip::kUint, cip::kSettable}, {0x0202, cip::kUsint}}};
  static constexpr cip::Class kClass{0x0301, 0x0102, kAttributes};

  WideObject() : Object(kClass) {}

  bool has_instance(uint16_t instance) const override { return instance == 0x0101; }
  cip::Status access(cip::Call& call) override {
    value = call.sets() ? call.value : value;
    call.value = value;
    return cip::Status::kSuccess;
  }

  uint32_t value = 0;
};

constexpr cip::Network kNetwork{.module_name = "Net", .record_key = 0x7F, .writable_setting = 5126};

/// A network that hands a service, a padded path and data straight to the router. The rig's board
/// has no CAN port, so its adapter has no bus of its own to share the core with.
struct CipRouter : ::testing::Test {
  CipRouter() {
    rig.run(50ms);
    device.assemblies.configure(cip::choose_assemblies(21, 71), {}, {});
    device.use_profile(link::StopMode::kRamp);
  }
  ~CipRouter() override { rig.core().release(); }

  /// The general status, and then the reply.
  Octets request(uint8_t service, const char* path, const char* data) {
    const Octets encoded = hex(path);
    const Octets bytes = hex(data);
    std::array<uint8_t, 64> buffer{};
    cip::Call call{.service = static_cast<cip::Service>(service),
                   .path = *cip::parse_padded_path(ByteReader(encoded)),
                   .data = bytes,
                   .reply = ByteWriter(buffer)};
    cip::Status status = router.route(call);
    for (; status == cip::Status::kPending; status = router.route(call)) {
      rig.run(1ms);
      device.poll();
    }
    return Octets{static_cast<uint8_t>(status)} + octets(call.reply.written());
  }
  Octets get(const char* path) { return request(0x0E, path, ""); }
  Octets set(const char* path, const char* data) { return request(0x10, path, data); }

  Rig rig{{.strap = hal::Strap::kDeviceNet}};
  cip::Device device{rig.core(), kNetwork};
  cip::Router router;
  cip::DriveObjects objects{device, 0x12345678, router};
};

TEST_F(CipRouter, FindsAnObjectByEitherFormOfItsPath) {
  EXPECT_EQ(get("20 01 24 01 30 06"), hex("00 78 56 34 12"));
  EXPECT_EQ(get("21 00 01 00 25 00 01 00 31 00 06 00"), hex("00 78 56 34 12"));
  EXPECT_EQ(get("21 00 90 00 25 00 16 00 31 00 02 00"), hex("00 1E 00"));  // 22.02.
}

// Each of these names something that exists, if its numbers are cut to 8 bits.
TEST_F(CipRouter, TakesNoSixteenBitNumberForItsLowByte) {
  for (const char* path : {
           "21 00 01 01 24 01 30 01",  // Identity.
           "20 01 25 00 01 01 30 01",
           "20 01 25 00 00 01 30 01",  // Its class's revision.
           "20 04 25 00 15 01 30 04",  // Assemblies 21 and 71.
           "20 04 25 00 47 01 30 04",
           "20 90 25 00 16 01 30 02",  // 22.02.
           "20 90 25 00 64 01 30 04",  // The status word.
       }) {
    EXPECT_EQ(get(path), hex("16")) << path;
  }
  for (const char* path :
       {"20 01 24 01 31 00 01 01", "20 01 24 00 31 00 01 01", "20 29 24 01 31 00 06 01",
        "20 90 24 16 31 00 02 01", "20 90 24 64 31 00 04 01"}) {
    EXPECT_EQ(get(path), hex("14")) << path;
  }
}

TEST_F(CipRouter, WritesNothingThroughSuchANumber) {
  EXPECT_EQ(set("21 00 29 01 24 01 30 03", "01"), hex("16"));  // Run forward.
  EXPECT_EQ(set("20 29 25 00 01 01 30 03", "01"), hex("16"));
  EXPECT_EQ(set("20 29 24 01 31 00 03 01", "01"), hex("14"));
  EXPECT_EQ(set("20 90 24 16 31 00 02 01", "07 00"), hex("14"));
  EXPECT_EQ(set("20 90 24 15 30 66", "07 00"), hex("14"));  // 21 x 100 + 102 is 2202.
  EXPECT_EQ(request(0x05, "20 01 25 00 01 01", ""), hex("16"));
  rig.run(20ms);
  EXPECT_EQ(rig.drive().starts(), 0U);
  EXPECT_EQ(rig.get(2202), 30);
  EXPECT_FALSE(objects.identity().reset_asked());

  EXPECT_EQ(set("20 29 24 01 30 03", "01"), hex("00"));
  rig.run(20ms);
  EXPECT_EQ(rig.drive().starts(), 1U);
}

TEST_F(CipRouter, HasNoneOfDeviceNetsClassesAndTakesThoseOfItsNetwork) {
  for (const char* path :
       {"20 03 24 01 30 01", "20 05 24 01 30 01", "20 2B 24 01 30 01", "20 91 24 01 30 01"}) {
    EXPECT_EQ(get(path), hex("16")) << path;
  }
  WideObject own;
  router.add(own);
  EXPECT_EQ(get("21 00 01 03 24 00 30 01"), hex("00 02 01"));
  EXPECT_EQ(set("21 00 01 03 25 00 01 01 31 00 01 02", "34 12"), hex("00"));
  EXPECT_EQ(get("21 00 01 03 25 00 01 01 31 00 01 02"), hex("00 34 12"));
  EXPECT_EQ(get("21 00 01 03 25 00 01 01 31 00 02 02"), hex("00 FF")) << "too large for a byte";
  EXPECT_EQ(get("21 00 01 03 25 00 01 01 30 01"), hex("14"));
  EXPECT_EQ(get("20 01 24 01 30 02"), hex("00 02 00"));
}

TEST_F(CipRouter, TakesTheProductsNameAndTheRecordsKeyFromTheNetwork) {
  EXPECT_EQ(get("20 01 24 01 30 07"), hex("00 0E") + text("Net and ACS800"));
  EXPECT_EQ(set("20 2A 24 01 30 16", "02"), hex("00"));
  Octets record(8);
  EXPECT_FALSE(rig.core().store().load(core::kDeviceNetRecords, record));
  ASSERT_TRUE(rig.core().store().load(kNetwork.record_key, record));
  EXPECT_EQ(record, hex("00 00 02 00 00 00 00 00"));
}

}  // namespace
}  // namespace slot51::testing
