// The drive alone, against an adapter's end that a test plays by hand on a pseudo-terminal.

#include "host-sim/board/adapter_line.hpp"

#include <gmock/gmock.h>
#include <unistd.h>

#include <thread>

#include "host-sim/modes/mode.hpp"
#include "host-sim/os/clock.hpp"
#include "host-sim/user_error.hpp"
#include "profiles/core/ethernet_module.hpp"

namespace slot51::sim {
namespace {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

constexpr Duration kPatience = 30s;

class AdapterLineTest : public ::testing::Test {
 protected:
  AdapterLineTest() { port_.attach(open_pty(path_)); }

  void serve_adapter() {
    port_.fetch();
    adapter_.receive(steady_now(), kPatience);
    adapter_.send(steady_now());
    std::this_thread::sleep_for(1ms);
  }

  /// Runs `run --adapter`, in its own time, against an adapter that says this, until it throws.
  void greet_with(const link::Hello& hello) {
    const auto mode = make_mode({.adapter = path_, .link_timeout_ms = "60000"});
    const Poller poller;
    for (Instant now{}; uptime(now) < kPatience; now += Drive::kStep) {
      if (adapter_.connected() && adapter_.version_in(link::kHello) == 0) {
        adapter_.write(link::kHello, hello);
      }
      serve_adapter();
      mode->pass(poller, now, {});
    }
  }

  const std::string path_ = ::testing::TempDir() + "slot51-link-" + std::to_string(getpid());
  LinkPort port_;
  link::StreamTransport adapter_{port_, link::Side::kAdapter};
};

TEST_F(AdapterLineTest, StepsThatAreMadeUpForDoNotFloodTheLine) {
  AdapterLine line(path_, {}, kPatience);
  for (const Instant end = steady_now() + kPatience; !adapter_.connected();) {
    ASSERT_LT(steady_now(), end);
    line.take_in();
    line.send({});
    serve_adapter();
  }
  const uint32_t before = adapter_.counters().bytes;
  const Instant began = steady_now();
  for (Instant step{}; uptime(step) < 1s; step += Drive::kStep) {
    line.take_in();
    line.write(link::kStatus, link::Status{});
    line.send(step);
  }
  // 921,600 bit/s, at ten bits a byte.
  const auto carried = static_cast<size_t>((steady_now() - began) / 1.0s * 92'160);
  for (int pass = 0; pass < 100; ++pass) {
    serve_adapter();
  }
  EXPECT_LE(adapter_.counters().bytes - before, carried + link::StreamTransport::kLongestBurst);
}

TEST_F(AdapterLineTest, HelloOfAnotherVersionEndsTheRun) {
  link::Hello hello = ethernet_module::kModule;
  hello.version = 2;
  hello.session = 1;
  EXPECT_THAT([&] { greet_with(hello); },
              ThrowsMessage<UserError>(HasSubstr("has another version of the drive link than 1")));
}

TEST_F(AdapterLineTest, UnknownModuleIsNamedHarmlessly) {
  const link::Hello hello{.session = 1, .module_type = 999, .name = "R\x1B[2J"};
  EXPECT_THAT([&] { greet_with(hello); },
              ThrowsMessage<UserError>(HasSubstr("module type 999 (R?[2J), whose bus this build")));
}

}  // namespace
}  // namespace slot51::sim
