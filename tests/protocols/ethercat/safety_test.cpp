#include "tests/masters/ethercat_master.hpp"
#include "tests/safety/safety_rules.hpp"

namespace slot51::testing::ethercat {
namespace {

struct Dialect {
  int mode;
  uint16_t rx_pdo;
  SafetyMaster::ControlWords words;
  int reference_at_1500_rpm;
};

constexpr Dialect kDsp402{0, 0x1605, {{0x0076, 0x007F, 0x00FF, 0x007D}}, 1500};
constexpr Dialect kAbbDrives{1, 0x1614, SafetyMaster::kAbbDrivesWords, 20000};

class CyclicMaster final : public SafetyMaster {
 public:
  CyclicMaster(const Dialect& dialect, Rig::Options options)
      : dialect_(dialect), master_(with_setting(std::move(options), 5102, dialect.mode)) {}

  Rig& rig() override { return master_.rig; }

  void connect() override {
    rig().run(50ms);
    master_.to_pre_op();
    if (rig().drive().link().adapter_status() == link::AdapterStatus::kConfigError) {
      return;  // With a bad 51.02 a master gets no further.
    }
    master_.set_list(0x1C12, {dialect_.rx_pdo});
    master_.set_list(0x1C13, {dialect_.rx_pdo + 0x400U});
    master_.to_op(4);
    master_.exchange();
  }

  ControlWords control_words() const override { return dialect_.words; }

  void send_word(int word, int rpm) override {
    master_.set_outputs({word, rpm * dialect_.reference_at_1500_rpm / 1500});
  }

  Instant fall_silent() override {
    master_.exchange();
    master_.cyclic = false;
    return rig().now() + Master::kWatchdog;
  }

  void set_plugged(bool plugged) override { master_.esc.set_link(plugged); }

  Inputs inputs() override {
    return Inputs::from(master_.input(0), master_.input(1), dialect_.reference_at_1500_rpm);
  }

  void begin_write(link::ParameterId id, uint16_t value) override {
    master_.post(Master::download_request(0x4000 + id / 100, id % 100, le(value, 2)));
  }

  std::optional<bool> write_outcome() override {
    const std::optional<Octets> reply = master_.reply();
    return reply ? std::optional(reply->at(2) == 0x60) : std::nullopt;
  }

 private:
  Dialect dialect_;
  Master master_;
};

template <const Dialect& kDialect>
std::unique_ptr<SafetyMaster> make(Rig::Options options) {
  return std::make_unique<CyclicMaster>(kDialect, std::move(options));
}

INSTANTIATE_TEST_SUITE_P(Dsp402, SafetyRules, over_each_link(&make<kDsp402>),
                         ::testing::PrintToStringParamName());
INSTANTIATE_TEST_SUITE_P(AbbDrives, SafetyRules, over_each_link(&make<kAbbDrives>),
                         ::testing::PrintToStringParamName());

}  // namespace
}  // namespace slot51::testing::ethercat
