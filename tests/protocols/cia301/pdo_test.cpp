// PDO mappings in the core's telegram map, without a bus.

#include "protocols/cia301/pdo.hpp"

#include "protocols/cia301/conditions.hpp"
#include "tests/protocols/cia301/shared_objects.hpp"
#include "tests/support/conditions.hpp"

namespace slot51::testing {
namespace {

using namespace cia301::condition;
using enum core::Direction;

class Pdos : public SharedObjects {
 protected:
  Pdos() { pdos.clear(); }

  /// Each goes behind the last.
  void map(core::Direction direction, const std::vector<uint32_t>& entries) {
    for (const uint32_t entry : entries) {
      ASSERT_EQ(pdos.add(cia301::decode_mapping(direction, entry), pdos.size(direction)),
                Abort::kNone);
    }
  }
  bool verify() {
    EXPECT_TRUE(rig.run_until([this] { return pdos.in_force(); }));
    const bool good = pdos.verify();
    rig.run(200ms);
    return good;
  }
  void send(const std::string& outputs) {
    rig.core().master().outputs(hex(outputs), rig.now());
    rig.run(5ms);
  }
  Octets inputs() {
    Octets image(pdos.size(kInput), 0xEE);
    rig.core().telegram_map().read(kInput, image);
    return image;
  }

  cia301::Pdos pdos{application};
};

TEST_F(Pdos, CarryWordsParametersAndQuantities) {
  map(kOutput, {0x6040'00'10, 0x2005'00'10, 0x400C'02'10, 0x6046'02'20, 0x6060'00'08});
  map(kInput, {0x6061'00'08, 0x0005'00'08, 0x2001'02'10, 0x4022'01'20, 0x200B'02'10});
  rig.set(3401, 0x12345);
  for (const uint16_t code : {0x3210, 0x2310}) {
    rig.drive().trip(code);
    rig.drive().reset_fault();
  }
  EXPECT_TRUE(verify());

  send("06 00 7F 04 64 00 E8 03 00 00 03");
  EXPECT_EQ(read({0x6041, 0}) & 0x6F, 0x21U);  // The other profile's control word is ignored.
  EXPECT_EQ(rig.get(1202), 100);
  EXPECT_EQ(rig.get(2002), 1000);
  EXPECT_EQ(inputs(), hex("02 EE 58 02 45 23 01 00 10 32"));
}

TEST_F(Pdos, FollowAChangeOfProfileWithoutANewMapping) {
  map(kOutput, {0x2005'00'10});
  map(kInput, {0x6041'00'10, 0x2007'00'10});
  EXPECT_TRUE(verify());
  EXPECT_TRUE(stands(rig, kOtherProfile));
  send("76 04");
  EXPECT_EQ(slice(inputs(), 2), hex("00 00"));

  ASSERT_EQ(write({0x2004, 0}, 1, 1), 0U);
  send("76 04");
  EXPECT_EQ(inputs(), hex("00 00 31 12"));
  rig.run(200ms);
  EXPECT_FALSE(stands(rig, kOtherProfile));
}

TEST_F(Pdos, ControlWordOfTheDataSetsServesEitherProfile) {
  map(kOutput, {0x2006'00'10, 0x4000'01'10});
  EXPECT_TRUE(verify());
  EXPECT_FALSE(stands(rig, kOtherProfile));
  send("00 00 06 00");
  EXPECT_EQ(read({0x6041, 0}) & 0x6F, 0x21U);
}

TEST_F(Pdos, OfTwoOutputsToOneWordTheFirstCounts) {
  map(kOutput, {0x6042'00'10, 0x4000'02'10});
  send("64 00 C8 00");
  EXPECT_EQ(read({0x6042, 0}), 100U);
}

TEST_F(Pdos, RefuseWhatCannotBeMappedSo) {
  for (const uint32_t entry : {0x6041'00'10, 0x6040'00'08, 0x1000'00'20, 0x2009'00'10, 0x0005'00'04,
                               0x400C'00'10, 0x400C'64'10, 0x400C'02'08}) {
    EXPECT_EQ(pdos.add(cia301::decode_mapping(kOutput, entry), 0), Abort::kNotMappable)
        << std::hex << entry;
  }
  EXPECT_EQ(pdos.size(kOutput), 0U);
}

TEST_F(Pdos, NameTheObjectThatIsRefusedAndTheOneThatTheDriveCannotServe) {
  for (uint32_t sub = 2; sub <= 13; ++sub) {
    map(kOutput, {0x4001'00'10 | sub << 8});  // Group 1 is read-only.
  }
  EXPECT_FALSE(verify());
  EXPECT_EQ(pdos.add({kOutput, {0x400C, 2}, 16}, 0), Abort::kPdoTooLong);
  rig.run(200ms);
  EXPECT_EQ(arguments_of(rig, kUnusableObject), (link::Arguments{0x4001, 2}));
  EXPECT_EQ(arguments_of(rig, kMappingRefused), (link::Arguments{0x400C, 2, 0x06040042}));

  pdos.clear();
  map(kOutput, {0x400C'02'10});
  EXPECT_TRUE(verify());
  EXPECT_FALSE(stands(rig, kUnusableObject));
  EXPECT_FALSE(stands(rig, kMappingRefused));
}

}  // namespace
}  // namespace slot51::testing
