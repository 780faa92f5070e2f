#include "host-sim/simulator.hpp"

#include <gtest/gtest.h>
#include <sys/eventfd.h>

#include "host-sim/os/clock.hpp"
#include "tests/host-sim/no_threads.hpp"

namespace slot51::sim {
namespace {

TEST(Simulator, RefusesAChangeOnceItHasFlushed) {
  Simulator simulator({.listen = "0", .panel = "off"});
  simulator.run(File(eventfd(1, EFD_CLOEXEC)));
  const ApiReply reply =
      simulator.answer("PUT", "/api/parameters/51.17", R"({"value": 9})", steady_now() + 10s);
  EXPECT_EQ(reply.status, 503);
}

TEST(PanelServer, AnswersWhenNoThreadCanBeStarted) {
  PanelServer server(parse_endpoint("0"));
  server.start([](const auto&, const auto&, const auto&) { return ApiReply{200, "{}"}; });
  const slot51::testing::NoThreads limit;
  ASSERT_THROW(std::thread([] {}).join(), std::system_error);
  EXPECT_EQ(ask_panel(server.place(), "GET", "/api/status"), "{}");
  EXPECT_EQ(ask_panel(server.place(), "GET", "/api/status"), "{}");
}

}  // namespace
}  // namespace slot51::sim
