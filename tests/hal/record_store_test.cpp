#include "hal/storage/record_store.hpp"

#include <gtest/gtest.h>

#include <map>
#include <optional>

#include "hal/support/crc.hpp"
#include "tests/support/fake_flash.hpp"

namespace slot51::testing {
namespace {

StoreError save(RecordStore& store, uint8_t key, const Octets& value, FakeFlash* flash = nullptr) {
  RecordStore::Save job;
  store.save(job, key, 1, value);
  while (store.poll() && (flash == nullptr || !flash->dead())) {
  }
  store.cancel(job);
  return job.error();
}

std::optional<Octets> load(const RecordStore& store, uint8_t key) {
  Octets value(RecordStore::kMaxRecordSize);
  const auto found = store.load(key, value);
  value.resize(found ? found->size : 0);
  return found ? std::optional(value) : std::nullopt;
}

/// Format 1, as docs/storage.md lays it out: key 0x20, version 1, "drive".
const Octets& format1() {
  static const Octets kSeal = hex("53 35 31 52 01 00 00 00 01 00 00 00 C0 4E 8E C6");
  static const Octets kImage =
      kSeal + kSeal + hex("20 01 05 00 03 DE 6B 4F 64 72 69 76 65 FF FF FF");
  return kImage;
}

TEST(RecordStore, WritesFormatOne) {
  FakeFlash flash;
  RecordStore store(flash);
  EXPECT_EQ(save(store, 0x20, hex("64 72 69 76 65")), StoreError::kNone);
  EXPECT_EQ(flash.memory, format1() + Octets(512 - format1().size(), 0xFF));
}

TEST(RecordStore, OpensFormatOne) {
  FakeFlash flash;
  std::copy(format1().begin(), format1().end(), flash.memory.begin());
  const RecordStore store(flash);
  Octets value(5);
  EXPECT_EQ(store.load(0x20, value)->version, 1);
  EXPECT_EQ(value, hex("64 72 69 76 65"));
  EXPECT_EQ(store.load(0x21, value).error(), StoreError::kAbsent);
  EXPECT_EQ(store.load(0x20, MutableBytes(value).first(4)).error(), StoreError::kTooLong);
  EXPECT_EQ(store.damaged_places(), 0U);
}

TEST(RecordStore, LeavesALaterFormatUntouched) {
  FakeFlash flash;
  std::copy_n(format1().begin(), 16, flash.memory.begin());
  flash.memory[4] = 2;
  store_le32(&flash.memory[12], crc32(Bytes(flash.memory).first(12)));
  RecordStore store(flash);
  EXPECT_EQ(store.health(), StoreError::kNewerFormat);
  EXPECT_EQ(save(store, 1, hex("01")), StoreError::kNewerFormat);
  EXPECT_EQ(flash.operations, 0);
}

TEST(RecordStore, UnchangedValueCostsNoOperation) {
  FakeFlash flash;
  RecordStore store(flash);
  save(store, 1, hex("01 02"));
  const int operations = flash.operations;
  EXPECT_EQ(save(store, 1, hex("01 02")), StoreError::kNone);
  EXPECT_EQ(flash.operations, operations);
}

TEST(RecordStore, StartsOneOperationInAPollAndShowsTheOldValueMeanwhile) {
  FakeFlash flash;
  RecordStore store(flash);
  save(store, 1, Octets(150, 1));
  RecordStore::Save job;
  const Octets next(150, 2);
  store.save(job, 1, 1, next);
  while (job.pending()) {
    EXPECT_EQ(load(store, 1), Octets(150, 1));
    const int before = flash.operations;
    store.poll();
    EXPECT_LE(flash.operations, before + 1);
  }
  EXPECT_EQ(load(store, 1), next);
}

TEST(RecordStore, RefusesWhatCannotFitAndKeepsTheRest) {
  FakeFlash flash(1024);
  RecordStore store(flash);
  EXPECT_EQ(save(store, 1, Octets(257)), StoreError::kTooLong);
  for (uint8_t key = 0; key < RecordStore::kMaxKeys; ++key) {
    EXPECT_EQ(save(store, key, Octets(30, key)), StoreError::kNone);
  }
  EXPECT_EQ(save(store, 99, {}), StoreError::kFull);
  EXPECT_EQ(save(store, 3, Octets(100)), StoreError::kFull);
  EXPECT_EQ(load(RecordStore(flash), 3), Octets(30, 3));
}

using Contents = std::map<uint8_t, std::optional<Octets>>;

/// Saves until the power goes. Returns what was acknowledged, and that with the cut save too.
std::pair<Contents, Contents> save_until_cut(FakeFlash& flash, Contents kept, int saves) {
  RecordStore store(flash);
  for (int number = 0; number < saves; ++number) {
    const auto key = static_cast<uint8_t>(number % 3);
    const Octets value(number * 7 % 40, static_cast<uint8_t>(number == 4 ? 0xFF : number + saves));
    const StoreError error = save(store, key, value, &flash);
    Contents with_it = kept;
    with_it[key] = value;
    if (flash.dead()) {
      return {kept, with_it};
    }
    EXPECT_EQ(error, StoreError::kNone);
    kept = with_it;
  }
  return {kept, kept};
}

Contents reopen(FakeFlash& flash) {
  flash.restore_power();
  const RecordStore store(flash);
  return {{0, load(store, 0)}, {1, load(store, 1)}, {2, load(store, 2)}};
}

TEST(RecordStore, KeepsOldOrNewValueThroughAPowerCutAtEveryOperationAndAgainAfterIt) {
  FakeFlash whole;
  save_until_cut(whole, reopen(whole), 16);
  ASSERT_GE(whole.erases, 3);

  for (int first_cut = 0; first_cut < whole.operations; ++first_cut) {
    FakeFlash flash;
    const Contents empty = reopen(flash);
    flash.cut_at = first_cut;
    const auto [before, after] = save_until_cut(flash, empty, 16);
    const Contents found = reopen(flash);
    ASSERT_TRUE(found == before || found == after) << "cut at " << first_cut;

    for (int second_cut = 0, was_cut = true; was_cut; ++second_cut) {
      FakeFlash again = flash;
      again.cut_at = again.operations + second_cut;
      const auto [old_values, new_values] = save_until_cut(again, found, 2);
      was_cut = again.dead();
      const Contents at_last = reopen(again);
      ASSERT_TRUE(at_last == old_values || at_last == new_values) << first_cut << " " << second_cut;
    }
  }
}

TEST(RecordStore, KeepsEveryRecordWhateverACutEraseLeaves) {
  FakeFlash flash;
  const Contents kept = save_until_cut(flash, reopen(flash), 16).first;
  flash.memory[flash.memory.size() - 1] = flash.memory[255] = 0;  // So the next save is a move.
  for (uint32_t seed = 1; seed <= 200; ++seed) {
    FakeFlash cut = flash;
    cut.random.seed(seed);
    cut.cut_at = cut.operations;
    save_until_cut(cut, kept, 1);
    ASSERT_EQ(cut.erases, flash.erases + 1);
    ASSERT_EQ(reopen(cut), kept) << seed;
  }
}

TEST(RecordStore, AnyOneDecayedByteIsReportedAndCostsOneRecordAtMost) {
  FakeFlash flash;
  const Contents kept = save_until_cut(flash, reopen(flash), 3).first;
  constexpr size_t kUsed = 32 + 8 + 16 + 24;
  for (size_t at = 0; at < flash.sector_size(); ++at) {
    FakeFlash decayed = flash;
    decayed.memory[at] ^= 0x10;
    int lost = 0;
    for (const auto& [key, value] : reopen(decayed)) {
      lost += value ? 0 : 1;
      EXPECT_TRUE(!value || value == kept.at(key)) << at;
    }
    EXPECT_LE(lost, at >= 32 && at < kUsed ? 1 : 0) << at;
    // Only a record's padding is under no checksum.
    const bool padding = at == 32 + 8 + 15 || (at >= kUsed - 2 && at < kUsed);
    EXPECT_EQ(RecordStore(decayed).damaged_places() == 0, padding) << at;
  }
}

TEST(RecordStore, SectorThatLosesBothSealsIsReportedAndTheOlderOneUsed) {
  FakeFlash flash;
  RecordStore store(flash);
  save(store, 1, Octets(150, 1));
  save(store, 1, Octets(150, 2));
  std::fill_n(&flash.memory[256], 32, 0);
  RecordStore reopened(flash);
  EXPECT_GT(reopened.damaged_places(), 0U);
  EXPECT_EQ(load(reopened, 1), Octets(150, 1));
  EXPECT_EQ(save(reopened, 2, hex("22")), StoreError::kNone);
  EXPECT_EQ(RecordStore(flash).damaged_places(), 0U);
}

TEST(RecordStore, CutSealThatReadsAsGoodOnlyLaterHidesNoSave) {
  FakeFlash flash;
  RecordStore store(flash);
  save(store, 1, Octets(150, 1));
  save(store, 1, Octets(150, 2));
  // The cut came in the first seal, and left one bit of it on the edge.
  std::fill_n(&flash.memory[256 + 16], 16, 0xFF);
  const uint8_t intended = std::exchange(flash.memory[256 + 8], 0x03);
  RecordStore reopened(flash);
  EXPECT_EQ(save(reopened, 2, hex("22")), StoreError::kNone);
  flash.memory[256 + 8] = intended;
  EXPECT_EQ(load(RecordStore(flash), 2), hex("22"));
}

TEST(RecordStore, PowerCutAfterASaveThatFailedAtItsVeryEndLosesNothing) {
  for (uint32_t seed = 1; seed <= 100; ++seed) {
    FakeFlash flash;
    RecordStore store(flash);
    save(store, 2, hex("22"));
    save(store, 1, Octets(150, 1));
    flash.worn = {256 + 16};  // The second seal.
    ASSERT_EQ(save(store, 1, Octets(150, 2)), StoreError::kFlashFailed);
    flash.random.seed(seed);
    flash.cut_at = flash.operations;
    save(store, 3, {}, &flash);
    const Contents found = reopen(flash);
    ASSERT_EQ(found.at(2), hex("22")) << seed;
    ASSERT_TRUE(found.at(1) == Octets(150, 1) || found.at(1) == Octets(150, 2)) << seed;
  }
}

TEST(RecordStore, DecayedRecordIsReportedAndTheRestKept) {
  FakeFlash flash;
  {
    RecordStore store(flash);
    save(store, 1, hex("11"));
    save(store, 2, hex("22"));
  }
  flash.memory[0] ^= 1;   // The first of the two seals.
  flash.memory[40] ^= 1;  // The first record's data.
  RecordStore store(flash);
  EXPECT_GT(store.damaged_places(), 0U);
  EXPECT_EQ(load(store, 1), std::nullopt);
  EXPECT_EQ(load(store, 2), hex("22"));
}

TEST(RecordStore, OldValueIsStoredAgainAfterASaveThatFailedAtItsVeryEnd) {
  FakeFlash flash;
  RecordStore store(flash);
  save(store, 1, Octets(150, 1));
  flash.worn = {256 + 16};  // The second seal.
  EXPECT_EQ(save(store, 1, Octets(150, 2)), StoreError::kFlashFailed);
  flash.worn = {};
  EXPECT_EQ(save(store, 1, Octets(150, 1)), StoreError::kNone);
  EXPECT_EQ(load(RecordStore(flash), 1), Octets(150, 1));
}

TEST(RecordStore, WornSectorIsLeftAndTwoWornSectorsAreReported) {
  FakeFlash flash;
  RecordStore store(flash);
  save(store, 1, hex("11"));
  flash.worn = {48};
  EXPECT_EQ(save(store, 2, hex("22")), StoreError::kNone);
  EXPECT_GT(store.damaged_places(), 0U);
  flash.worn = {48, 256 + 64};
  EXPECT_EQ(save(store, 3, hex("33")), StoreError::kFlashFailed);
  EXPECT_EQ(store.health(), StoreError::kFlashFailed);
  EXPECT_EQ(load(RecordStore(flash), 1), hex("11"));
  EXPECT_EQ(load(RecordStore(flash), 2), hex("22"));
}

}  // namespace
}  // namespace slot51::testing
