#include <cmath>

#include "tests/masters/profinet_controller.hpp"
#include "tests/safety/safety_rules.hpp"

namespace slot51::testing::pn {
namespace {

class Plc final : public SafetyMaster {
 public:
  /// `rpm_at_4000h` scales the reference.
  Plc(Project project, double rpm_at_4000h, Rig::Options options)
      : bench_(switched(std::move(options))), rpm_at_4000h_(rpm_at_4000h) {
    // The tests of the clock's wraps need every start-up to take equally long, on any link.
    const Instant named_by = rig().now() + 200ms;
    bench_.name_station("drive");
    rig().run(named_by - rig().now());
    plc_.project = std::move(project);
    rig().master = [this](Instant) {
      bench_.exchange();
      if (plc_.sending && !bench_.alarms.empty()) {
        plc_.take_alarm();
      }
      return plc_.poll();
    };
  }

  Rig& rig() override { return bench_.rig; }

  void connect() override {
    plc_.sending = false;
    rig().run(100ms);
    plc_.start();
  }

  void send_word(int word, int rpm) override {
    plc_.set({word, static_cast<int>(std::lround(rpm / rpm_at_4000h_ * 0x4000))});
  }

  Instant fall_silent() override {
    plc_.transmit();
    plc_.sending = false;
    return rig().now() + 3 * plc_.cycle();
  }

  void set_plugged(bool plugged) override { bench_.wire.plugged = plugged; }

  Inputs inputs() override {
    const std::vector<int> values = plc_.inputs();
    return Inputs::from(values.at(0), values.at(1), 0x4000 * 1500 / rpm_at_4000h_);
  }

  void begin_write(link::ParameterId id, uint16_t value) override {
    const Octets request = hex("01 02 01 01 10 01") + words({id >> 8, id & 0xFF, 0x4201, value});
    EXPECT_EQ(plc_.write({0, 1, 1}, 0xB02E, request), 0U);
  }

  std::optional<bool> write_outcome() override {
    const Reply reply = plc_.read({0, 1, 1}, 0xB02E);
    return reply.status == 0 ? std::optional(reply.record().at(1) == 2) : std::nullopt;
  }

 private:
  static Rig::Options switched(Rig::Options options) {
    options.switches = 10;
    return options;
  }

  Bench bench_;
  Controller& plc_ = bench_.plc;
  double rpm_at_4000h_;
};

INSTANTIATE_TEST_SUITE_P(AbbDrives, SafetyRules,
                         over_each_link(+[](Rig::Options options) -> std::unique_ptr<SafetyMaster> {
                           return std::make_unique<Plc>(Project::ppo(6), 1500.0 * 0x4000 / 20000,
                                                        options);
                         }),
                         ::testing::PrintToStringParamName());

INSTANTIATE_TEST_SUITE_P(Profidrive, SafetyRules,
                         over_each_link(+[](Rig::Options options) -> std::unique_ptr<SafetyMaster> {
                           return std::make_unique<Plc>(Project::telegram(), 1450, options);
                         }),
                         ::testing::PrintToStringParamName());

}  // namespace
}  // namespace slot51::testing::pn
