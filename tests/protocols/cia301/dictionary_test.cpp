// The shared objects, without a bus. Indexes, units and values are those of the two manuals, and
// the abort codes are those of CiA 301.

#include "host-sim/buses/dictionary_listing.hpp"
#include "tests/protocols/cia301/shared_objects.hpp"

namespace slot51::testing {
namespace {

class SharedObjectsOfAcs550 : public SharedObjects {
 protected:
  SharedObjectsOfAcs550() : SharedObjects(sim::acs550()) {}
};

TEST_F(SharedObjectsOfAcs550, IdentifyTheAdapterAndTheDrive) {
  EXPECT_EQ(read({0x1000, 0}), 0x00010192U);
  EXPECT_EQ(read({0x1018, 1}), 0xB7U);
  EXPECT_EQ(read({0x1018, 2}), 0x201U);
  EXPECT_EQ(read({0x1018, 4}), 77U);
  const Octets name = bytes({0x1008, 0});
  EXPECT_EQ(std::string(name.begin(), name.end()), "RECA-01 and ACS550");
  EXPECT_EQ(read({0x4000, 0}), 6U);
  EXPECT_EQ(refusal({0x4000, 7}), 0x06090011U);
}

TEST_F(SharedObjects, TheWalkAgreesWithTheListingAndEveryEntryCanBeRead) {
  uint16_t index = 0;
  for (const auto& [listed_index, entries] : sim::list_dictionary({}, rig.drive())) {
    dictionary.begin_next_index(index);
    ASSERT_EQ(outcome(), 0U);
    ASSERT_EQ(index = dictionary.entry().index, listed_index);
    for (const sim::ListedEntry& listed : entries) {
      const size_t size = bytes(listed.entry.address()).size();
      const cia301::Entry& entry = dictionary.entry();
      EXPECT_EQ(sim::listed(entry).name, listed.name);
      EXPECT_EQ(std::tuple(entry.type, entry.attributes, entry.last),
                std::tuple(listed.entry.type, listed.entry.attributes, listed.entry.last));
      EXPECT_TRUE(size == size_of(entry.type) || entry.type == cia301::Type::kVisibleString);
    }
  }
  dictionary.begin_next_index(index);
  EXPECT_EQ(outcome(), 0x06020000U);
}

TEST_F(SharedObjects, ParametersHaveTheirRealSizes) {
  EXPECT_EQ(bytes({0x401E, 0x13}), hex("2C 01"));  // 30.19 is 3 s.
  EXPECT_EQ(bytes({0x4014, 1}), hex("24 FA"));     // 20.01 is -1500.
  EXPECT_EQ(bytes({0x4022, 1}).size(), 4U);        // 34.01 goes up to 100000.
  EXPECT_EQ(write({0x4014, 1}, -1000, 2), 0U);
  EXPECT_EQ(rig.get(2001), -1000);
  EXPECT_EQ(write({0x4022, 1}, 99999, 4), 0U);
  EXPECT_EQ(rig.get(3401), 99999);
  EXPECT_EQ(write({0x4022, 1}, 5, 2), 0x06070013U);
  EXPECT_EQ(write({0x4016, 2}, 5, 4), 0x06070012U);
}

TEST_F(SharedObjects, EachRefusalHasItsAbortCode) {
  EXPECT_EQ(refusal({0x2009, 0}), 0x06020000U);
  EXPECT_EQ(refusal({0x4005, 1}), 0x06020000U);
  EXPECT_EQ(refusal({0x4005, 0}), 0x06020000U);
  EXPECT_EQ(refusal({0x4016, 98}), 0x06090011U);
  EXPECT_EQ(refusal({0x4016, 200}), 0x06090011U);
  EXPECT_EQ(refusal({0x6040, 1}), 0x06090011U);
  EXPECT_EQ(write({0x4001, 2}, 1, 2), 0x06010002U);
  EXPECT_EQ(write({0x4000, 4}, 1, 2), 0x06010002U);
  EXPECT_EQ(write({0x4016, 2}, 18001, 2), 0x06090031U);
  EXPECT_EQ(write({0x401E, 19}, 1, 2), 0x06090032U);
  EXPECT_EQ(write({0x4022, 1}, 0x80000000, 4), 0x06090031U);
  EXPECT_EQ(write({0x6060, 0}, 3, 1), 0x06090030U);
  EXPECT_EQ(write({0x604C, 2}, 0, 4), 0x06090030U);
  EXPECT_EQ(write({0x1010, 1}, kLoad, 4), 0x08000020U);
  EXPECT_EQ(write({0x2005, 0}, 0x047F, 2), 0x08000022U);
  dictionary.set_configuring(false);
  EXPECT_EQ(write({0x604C, 1}, 2, 4), 0x08000022U);
  EXPECT_EQ(write({0x2004, 0}, 1, 1), 0x08000022U);
  rig.set(1602, 1);
  EXPECT_EQ(write({0x4016, 2}, 50, 2), 0x08000021U);
  rig.drive_frozen = true;
  EXPECT_EQ(refusal({0x4016, 2}), 0x06060000U);
  EXPECT_EQ(write({0x6040, 0}, 6, 2), 0x06060000U);
}

TEST_F(SharedObjects, TheDimensionFactorScalesVelocitiesAndLimits) {
  ASSERT_EQ(write({0x604C, 1}, 3, 4), 0U);
  ASSERT_EQ(write({0x604C, 2}, 2, 4), 0U);
  EXPECT_EQ(read({0x6046, 2}), 1000U);
  run_at(-400);
  EXPECT_NEAR(rig.rpm(), -600, 0.1);
  EXPECT_EQ(static_cast<int16_t>(read({0x6043, 0})), -400);
  EXPECT_EQ(static_cast<int16_t>(read({0x6044, 0})), -400);

  EXPECT_EQ(write({0x6046, 2}, 200, 4), 0U);
  rig.run(4s);
  EXPECT_NEAR(rig.rpm(), -300, 0.1);
  EXPECT_TRUE(read({0x6041, 0}) & 0x0800);  // Internal limit active.
  EXPECT_EQ(write({0x6046, 2}, 0xFFFFFFFF, 4), 0x06090031U);
}

TEST_F(SharedObjects, SlopesAreTheDrivesRamps) {
  EXPECT_EQ(read({0x6048, 1}), 1500U);
  EXPECT_EQ(read({0x6048, 2}), 3U);
  EXPECT_EQ(write({0x6048, 1}, 700, 4), 0U);
  EXPECT_EQ(write({0x6048, 2}, 1, 2), 0U);
  EXPECT_EQ(rig.get(2202), 21);  // 1500 rpm in 2.14 s.
  EXPECT_EQ(read({0x6048, 1}), 700U);
  EXPECT_EQ(read({0x6048, 2}), 1U);

  rig.set(2202, 25);
  EXPECT_EQ(read({0x6048, 1}), 15000U);
  EXPECT_EQ(read({0x6048, 2}), 25U);
  EXPECT_EQ(write({0x6048, 1}, 0, 4), 0x06090032U);
  EXPECT_EQ(write({0x6048, 1}, 1, 4), 0x06090031U);
  EXPECT_EQ(rig.get(2202), 25);

  EXPECT_EQ(write({0x6049, 2}, 7, 2), 0U);
  EXPECT_EQ(rig.get(2203), 70);
  EXPECT_EQ(write({0x604A, 2}, 1, 2), 0U);
  EXPECT_EQ(rig.get(2207), 100);
}

TEST_F(SharedObjects, MeasurementsAndPidValuesAreInTheManualsUnits) {
  EXPECT_EQ(read({0x2001, 1}), 100U);
  EXPECT_EQ(read({0x2001, 2}), 600U);
  EXPECT_EQ(write({0x2001, 3}, 15, 2), 0U);
  EXPECT_EQ(rig.get(4003), 150);
  run_at(1400);
  EXPECT_NEAR(read({0x2002, 0}), rig.drive().motor().power_kw() * 10, 0.6);
  EXPECT_NEAR(read({0x2003, 0}), rig.get(110) * 1000, 1000);
  EXPECT_NEAR(read({0x6078, 0}), rig.drive().motor().current_a() / 8.5 * 1000, 1);
}

TEST_F(SharedObjects, FaultsShowInTheErrorObjects) {
  rig.drive().trip(0x3210);
  rig.drive().reset_fault();
  rig.drive().trip(0x2310);
  rig.drive().warn(0x4310, true);
  rig.run(50ms);
  EXPECT_EQ(read({0x603F, 0}), 0x2310U);
  EXPECT_EQ(read({0x1001, 0}), 0x03U);
  EXPECT_EQ(read({0x200B, 1}), 0x2310U);
  EXPECT_EQ(read({0x200B, 2}), 0x3210U);
  EXPECT_EQ(read({0x200A, 1}), 0x4310U);
  EXPECT_EQ(write({0x6040, 0}, 0x80, 2), 0U);
  EXPECT_EQ(read({0x603F, 0}), 0U);
  EXPECT_EQ(read({0x1001, 0}), 0U);
}

TEST_F(SharedObjects, TheProfileIsStoredAndRestored) {
  ASSERT_EQ(write({0x604C, 1}, 2, 4), 0U);
  ASSERT_EQ(write({0x6049, 2}, 7, 2), 0U);
  ASSERT_EQ(write({0x1010, 3}, kSave, 4), 0U);
  ASSERT_EQ(write({0x604C, 1}, 5, 4), 0U);
  application.reset();
  EXPECT_EQ(read({0x604C, 1}), 2U);
  EXPECT_EQ(rig.drive().saved().parameters.at(2203), 70);

  ASSERT_EQ(write({0x1011, 3}, kLoad, 4), 0U);
  application.reset();
  EXPECT_EQ(read({0x604C, 1}), 1U);
  EXPECT_EQ(rig.get(2203), 30);
  EXPECT_EQ(rig.get(1001), 10);
  ASSERT_EQ(write({0x1011, 1}, kLoad, 4), 0U);
  EXPECT_EQ(rig.get(1001), 3);
}

TEST_F(SharedObjects, AnotherProfileDoesNotInheritTheReference) {
  ASSERT_EQ(write({0x2004, 0}, 1, 1), 0U);
  ASSERT_EQ(write({0x2006, 0}, 5000, 2), 0U);
  ASSERT_EQ(write({0x2004, 0}, 0, 1), 0U);
  EXPECT_EQ(read({0x6042, 0}), 0U);
}

TEST_F(SharedObjects, SaveStoresAProfileThatWasChosenAndOtherwiseLeaves5102Alone) {
  rig.set(5102, 1);
  ASSERT_EQ(write({0x1010, 3}, kSave, 4), 0U);
  EXPECT_EQ(rig.get(5102), 1);
  ASSERT_EQ(write({0x2004, 0}, 0, 1), 0U);
  ASSERT_EQ(write({0x1010, 3}, kSave, 4), 0U);
  EXPECT_EQ(rig.get(5102), 0);
}

}  // namespace
}  // namespace slot51::testing
