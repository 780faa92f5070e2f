#include "tests/masters/devicenet_master.hpp"
#include "tests/safety/safety_rules.hpp"

namespace slot51::testing {
namespace {

struct Dialect {
  int output_instance;
  int input_instance;
  SafetyMaster::ControlWords words;
  int full_scale;  ///< The reference for 1500 rpm.
  int warning_bit;
};

constexpr Dialect kOdva{21, 71, {{0x0060, 0x0061, 0x0065, 0x0060}}, 1500, 1};
constexpr Dialect kAbbDrives{100, 101, SafetyMaster::kAbbDrivesWords, 20000, 7};

/// Polls every 10 ms, with an expected packet rate of 25 ms.
class Scanner final : public SafetyMaster {
 public:
  Scanner(const Dialect& dialect, Rig::Options options)
      : dialect_(dialect),
        bench_(with_setting(with_setting(std::move(options), 5106, dialect.output_instance), 5107,
                            dialect.input_instance)) {
    bench_.rig.master = [this](Instant now) {
      if (polling_ && now >= next_) {
        transmit();
      }
      return polling_ ? next_ : kNever;
    };
  }

  Rig& rig() override { return bench_.rig; }

  void connect() override {
    polling_ = false;
    bench_.wait_until_on_line();
    // One at a time, since a release is refused whole if it names a connection that is gone.
    bench_.put("416#004C030102");
    bench_.put("416#004C030101");
    bench_.connect(25);
    polling_ = true;
    transmit();
  }

  ControlWords control_words() const override { return dialect_.words; }

  void send_word(int word, int rpm) override {
    outputs_ = le16(word) + le16(rpm * dialect_.full_scale / 1500);
    if (polling_) {
      transmit();
    }
  }

  Instant fall_silent() override {
    transmit();
    polling_ = false;
    return rig().now() + 100ms;
  }

  /// With no other node on its bus, nothing acknowledges the adapter's frames.
  void set_plugged(bool plugged) override {
    bench_.can.state.unsent = !plugged;
    rig().poll();
  }

  Inputs inputs() override {
    const Octets data = hex(bench_.poll(outputs_));
    return Inputs::from(load_le16(&data.at(0)), load_le16(&data.at(2)), dialect_.full_scale,
                        dialect_.warning_bit);
  }

  void begin_write(link::ParameterId id, uint16_t value) override {
    bench_.begin_request(
        Octets{0x10, 0x90, static_cast<uint8_t>(id / 100), static_cast<uint8_t>(id % 100)} +
        le16(value));
  }

  std::optional<bool> write_outcome() override {
    const std::optional<Octets> answer = bench_.response();
    return answer ? std::optional(answer->at(0) == 0x90) : std::nullopt;
  }

 private:
  void transmit() {
    bench_.poll(outputs_);
    next_ = rig().now() + 10ms;
  }

  Dialect dialect_;
  DeviceNetBench bench_;
  Octets outputs_;
  bool polling_ = false;
  Instant next_{};
};

template <const Dialect& kDialect>
std::unique_ptr<SafetyMaster> make_scanner(Rig::Options options) {
  return std::make_unique<Scanner>(kDialect, std::move(options));
}

INSTANTIATE_TEST_SUITE_P(Odva, SafetyRules, over_each_link(make_scanner<kOdva>),
                         ::testing::PrintToStringParamName());
INSTANTIATE_TEST_SUITE_P(AbbDrives, SafetyRules, over_each_link(make_scanner<kAbbDrives>),
                         ::testing::PrintToStringParamName());

}  // namespace
}  // namespace slot51::testing
