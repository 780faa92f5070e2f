#include "tests/masters/powerlink_master.hpp"
#include "tests/safety/safety_rules.hpp"

namespace slot51::testing {
namespace {

class ManagingNode final : public SafetyMaster {
 public:
  ManagingNode(bool transparent, Rig::Options options)
      : transparent_(transparent), master_(with_setting(std::move(options), 5102, transparent)) {}

  Rig& rig() override { return master_.rig; }

  void connect() override {
    rig().run(50ms);
    master_.boot(transparent_);
  }

  // With bit 10, the same bits do the same in ABB Drives.
  ControlWords control_words() const override {
    return transparent_ ? ControlWords{{0x047E, 0x047F, 0x04FF, 0x047D}}
                        : ControlWords{{0x7E, 0x7F, 0xFF, 0x7D}};
  }

  void send_word(int word, int rpm) override {
    master_.set_words(word, transparent_ ? rpm * 20000 / 1500 : rpm);
    if (master_.cycling) {
      master_.cycle();
    }
  }

  Instant fall_silent() override {
    master_.cycling = false;
    // Two missing SoC frames pass the default threshold, and the default tolerance is 100 us.
    return master_.last_soc + 2 * PowerlinkMaster::kCycle + 100us;
  }

  void set_plugged(bool plugged) override { master_.port.wire.plugged = plugged; }

  Inputs inputs() override {
    return Inputs::from(master_.input_word(0), master_.input_word(1), transparent_ ? 20000 : 1500);
  }

  void begin_write(link::ParameterId id, uint16_t value) override {
    master_.send_command(0, 1, le(0x4000 + id / 100, 2) + le(id % 100, 2) + le(value, 2));
  }

  std::optional<bool> write_outcome() override {
    const std::optional<Octets> response = master_.take_response();
    return response ? std::optional(response->at(2) == 0x80) : std::nullopt;
  }

 private:
  bool transparent_;
  PowerlinkMaster master_;
};

template <bool kTransparent>
std::unique_ptr<SafetyMaster> make(Rig::Options options) {
  return std::make_unique<ManagingNode>(kTransparent, std::move(options));
}

INSTANTIATE_TEST_SUITE_P(Dsp402, SafetyRules, over_each_link(make<false>),
                         ::testing::PrintToStringParamName());
INSTANTIATE_TEST_SUITE_P(AbbDrives, SafetyRules, over_each_link(make<true>),
                         ::testing::PrintToStringParamName());

}  // namespace
}  // namespace slot51::testing
