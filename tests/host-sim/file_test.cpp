#include "host-sim/os/file.hpp"

#include <fcntl.h>
#include <gmock/gmock.h>
#include <sys/stat.h>
#include <unistd.h>

#include "host-sim/os/pcap.hpp"
#include "host-sim/user_error.hpp"

namespace slot51::sim {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

struct Fifo : ::testing::Test {
  Fifo() { mkfifo(path.c_str(), 0600); }
  ~Fifo() override { fs::remove(path); }

  std::string path = fs::temp_directory_path() / ("slot51-fifo-" + std::to_string(getpid()));
};

TEST_F(Fifo, CaptureWithNoReaderIsAMistake) {
  EXPECT_THAT([&] { Pcap(path, Pcap::kEthernet); },
              ThrowsMessage<UserError>(HasSubstr("start its reader first")));
}

TEST_F(Fifo, CaptureStopsWithOneWarningWhenItsReaderStalls) {
  const File reader(open(path.c_str(), O_RDONLY | O_NONBLOCK));
  Pcap capture(path, Pcap::kEthernet);
  const std::array<uint8_t, 1500> packet{};
  ::testing::internal::CaptureStderr();
  for (int count = 0; count < 2000; ++count) {
    capture.record(packet);
  }
  EXPECT_EQ(::testing::internal::GetCapturedStderr(),
            "warning: the capture in '" + path + "' has stopped: its reader does not keep up\n");
}

TEST(Lock, FailureIsNotBlamedOnAnotherUser) {
  const File unlockable(open(fs::temp_directory_path().c_str(), O_PATH));
  EXPECT_THAT([&] { try_lock(unlockable, "lock"); },
              ThrowsMessage<UserError>(HasSubstr("cannot lock 'lock': Bad file descriptor")));
}

}  // namespace
}  // namespace slot51::sim
