#include "host-sim/state_folder.hpp"

#include <gtest/gtest.h>
#include <sys/ptrace.h>
#include <sys/wait.h>

#include <csignal>
#include <set>

#include "hal/chips/mapped_ram.hpp"
#include "hal/storage/record_store.hpp"
#include "hal/virtual/ram_flash.hpp"
#include "host-sim/user_error.hpp"
#include "tests/host-sim/no_threads.hpp"
#include "tests/support/hex.hpp"

namespace slot51::testing {
namespace {

namespace fs = std::filesystem;

/// The parts of a simulator that use the folder.
struct Keeper {
  explicit Keeper(const fs::path& path) : folder(path, sim::acs800()) {
    folder.keep_flash(flash, backing);
  }

  /// Gives 22.02 and every byte of the flash this value.
  void save(uint8_t value) {
    drive.write(2202, value);
    drive.write(1607, 1);
    std::ranges::fill(flash, value);
    folder.flush(drive);
  }

  /// As the adapter saves, with the folder looking on after each step.
  StoreError save_record(const Octets& value) {
    hal::RamFlash chip(flash);
    chip.back_with(backing);
    RecordStore store(chip);
    RecordStore::Save job;
    store.save(job, 1, 1, value);
    while (store.poll()) {
      folder.poll(drive);
    }
    return job.error();
  }

  sim::StateFolder folder;
  Octets flash = Octets(8192);
  hal::FlashBacking backing;
  std::array<uint8_t, hal::DualPortRam::kSize> memory{};
  hal::MappedRam ram{memory.data()};
  sim::Drive drive{sim::acs800(), ram, {.saved = folder.saved()}};
};

class StateFolderTest : public ::testing::Test {
 protected:
  StateFolderTest() {
    std::string name = fs::temp_directory_path() / "slot51-state-XXXXXX";
    path_ = mkdtemp(name.data());
  }
  ~StateFolderTest() override { fs::remove_all(path_); }

  /// What a simulator that starts now finds: 22.02, and the flash's one value.
  std::pair<int, int> kept() const {
    const Keeper keeper(path_);
    EXPECT_EQ(keeper.flash, Octets(8192, keeper.flash[0]));
    return {keeper.drive.read(2202), keeper.flash[0]};
  }

  Octets flash_file() const {
    const std::string text = sim::read_file(path_ / "adapter.flash", 8192).value_or("");
    return {text.begin(), text.end()};
  }

  enum class End : uint8_t { kKilled, kFinished, kNotTraced };

  /// Saves in another process, and kills that when its writing thread has stopped so many times at
  /// the entry to a system call or the exit from one.
  End save_and_kill(uint8_t value, int stops) const {
    const pid_t child = fork();
    if (child == 0) {
      Keeper keeper(path_);
      if (ptrace(PTRACE_TRACEME, 0, nullptr, nullptr) == 0) {
        raise(SIGSTOP);
        keeper.save(value);
      }
      _exit(0);
    }
    int status = 0;
    if (waitpid(child, &status, 0) != child || !WIFSTOPPED(status)) {
      return End::kNotTraced;
    }
    ptrace(PTRACE_SETOPTIONS, child, nullptr, PTRACE_O_TRACECLONE | PTRACE_O_EXITKILL);
    for (pid_t thread = child; thread != child || WIFSTOPPED(status);
         thread = waitpid(-1, &status, __WALL)) {
      if (thread != child && stops-- == 0) {
        kill(child, SIGKILL);
      }
      ptrace(thread == child ? PTRACE_CONT : PTRACE_SYSCALL, thread, nullptr, nullptr);
    }
    return WIFSIGNALED(status) ? End::kKilled : End::kFinished;
  }

  fs::path path_;
};

TEST_F(StateFolderTest, KillAtEverySystemCallOfASaveLeavesEachFileOldOrNew) {
  std::set<std::pair<int, int>> outcomes;
  End end = End::kKilled;
  for (int stops = 0; end == End::kKilled; ++stops) {
    Keeper(path_).save(40);  // Over whatever the last kill has left.
    end = save_and_kill(50, stops);
    if (end == End::kNotTraced) {
      GTEST_SKIP() << "this machine does not allow ptrace";
    }
    outcomes.insert(kept());
  }
  EXPECT_EQ(outcomes, (std::set<std::pair<int, int>>{{40, 40}, {50, 40}, {50, 50}}))
      << "the flash is never ahead of the drive";
}

TEST_F(StateFolderTest, SecondUserIsRefusedUntilTheFirstHasGone) {
  {
    Keeper first(path_);
    EXPECT_THROW(Keeper{path_}, sim::UserError);
    first.save(40);
  }
  EXPECT_EQ(kept(), std::pair(40, 40));
}

TEST_F(StateFolderTest, SaveThatTheDiskRefusedIsReportedAndWrittenLater) {
  Keeper(path_).save(40);
  {
    Keeper keeper(path_);
    fs::create_directory(path_ / "drive.json.new");
    keeper.save(50);
    EXPECT_TRUE(keeper.drive.save_failed());
    EXPECT_FALSE(keeper.folder.flush(keeper.drive));
    EXPECT_EQ(sim::read_file(path_ / "adapter.flash", 1), std::string(1, 40));
    fs::remove(path_ / "drive.json.new");
    EXPECT_TRUE(keeper.folder.flush(keeper.drive));
  }
  EXPECT_EQ(kept(), std::pair(50, 50));
}

TEST_F(StateFolderTest, RecordIsOnTheDiskWhenItsSaveEnds) {
  Keeper keeper(path_);
  ASSERT_EQ(keeper.save_record(Octets(200, 0x51)), StoreError::kNone);
  EXPECT_EQ(flash_file(), keeper.flash);
}

TEST_F(StateFolderTest, RecordThatTheDiskRefusedFailsItsSaveAndNotTheDrives) {
  Keeper keeper(path_);
  fs::create_directory(path_ / "adapter.flash.new");
  EXPECT_EQ(keeper.save_record(hex("51")), StoreError::kFlashFailed);
  EXPECT_FALSE(keeper.drive.save_failed());
  fs::remove(path_ / "adapter.flash.new");
  EXPECT_EQ(keeper.save_record(hex("51")), StoreError::kNone);
  EXPECT_EQ(flash_file(), keeper.flash);
}

TEST_F(StateFolderTest, FlashIsNotWrittenInTheMiddleOfASave) {
  {
    Keeper keeper(path_);
    keeper.backing.note_change();
    keeper.flash[0] = 0;
    keeper.folder.poll(keeper.drive);
  }
  EXPECT_FALSE(fs::exists(path_ / "adapter.flash"));
}

TEST_F(StateFolderTest, SavesWhenNoThreadCanBeStarted) {
  const NoThreads limit;
  Keeper(path_).save(40);
  EXPECT_EQ(kept(), std::pair(40, 40));
}

}  // namespace
}  // namespace slot51::testing
