#include <gtest/gtest.h>

#include "hal/storage/record_store.hpp"
#include "hal/virtual/ram_flash.hpp"
#include "tests/support/hex.hpp"

namespace slot51::testing {
namespace {

struct BackedFlash : ::testing::Test {
  BackedFlash() { flash.back_with(backing); }

  /// Takes a save as far as it gets without the host.
  void begin(const Octets& value) {
    store.save(save, 1, 1, value);
    run();
  }
  void answer(bool kept) {
    backing.answer(backing.request(), kept);
    run();
  }
  void run() {
    for (int step = 0; step < 1000; ++step) {
      store.poll();
    }
  }

  Octets memory = Octets(512, 0xFF);
  hal::FlashBacking backing;
  hal::RamFlash flash{memory};
  RecordStore store{flash};
  RecordStore::Save save;
};

TEST_F(BackedFlash, NothingWaitsWithoutAHost) {
  begin(hex("51"));
  EXPECT_FALSE(save.pending());
  EXPECT_EQ(save.error(), StoreError::kNone);
}

TEST_F(BackedFlash, EachSaveAsksOnceAndEndsWithTheAnswer) {
  backing.attach();
  // A move, an append, another move, and a value that is stored already.
  for (const uint8_t fill : {1, 2, 3, 3}) {
    const uint32_t before = backing.request();
    begin(Octets(100, fill));
    EXPECT_TRUE(save.pending());
    EXPECT_EQ(backing.request(), before + 1);
    answer(true);
    EXPECT_FALSE(save.pending());
    EXPECT_EQ(save.error(), StoreError::kNone);
  }
}

TEST_F(BackedFlash, AnswerToAnEarlierRequestDoesNotCount) {
  backing.attach();
  flash.start_sync();  // By firmware that has since lost its power.
  const uint32_t earlier = backing.request();
  begin(hex("51"));
  backing.answer(earlier, true);
  run();
  EXPECT_TRUE(save.pending());
}

TEST_F(BackedFlash, SaveThatTheHostLostFailsAndMayBeRepeated) {
  backing.attach();
  begin(hex("51"));
  answer(false);
  EXPECT_EQ(save.error(), StoreError::kFlashFailed);
  begin(hex("51"));
  answer(true);
  EXPECT_EQ(save.error(), StoreError::kNone);
  EXPECT_EQ(store.health(), StoreError::kNone);
}

}  // namespace
}  // namespace slot51::testing
