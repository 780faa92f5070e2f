#include "tests/masters/profibus_master.hpp"
#include "tests/safety/safety_rules.hpp"

namespace slot51::testing {
namespace {

/// A DP-V0 master writes parameters through PKW, and a DP-V1 master through the record.
class CyclicMaster final : public SafetyMaster {
 public:
  CyclicMaster(bool vendor, bool dpv1, Rig::Options options)
      : bench_({.configuration = hex(dpv1 ? "F1" : "F3 F1"),
                .header = static_cast<uint8_t>(vendor ? 0x10 : 0x00),
                .dpv1 = dpv1},
               std::move(options)) {
    // An open line picks up noise: what the master goes on sending arrives as errors.
    rig().master = [this, usual = rig().master](Instant now) {
      if (bench_.line.line_rate == 0 && now >= next_noise_) {
        next_noise_ = now + DpBench::kCycle;
        EXPECT_EQ(bench_.exchange(bench_.outputs), Octets{});
      }
      return usual(now);
    };
  }

  Rig& rig() override { return bench_.rig; }

  void connect() override {
    clear_pkw();
    bench_.connect();
  }

  void send_word(int word, int rpm) override {
    const int reference = bench_.project.header != 0 ? rpm * 20000 / 1500 : rpm * 0x4000 / 1450;
    bench_.command({word, reference}, {});
  }

  Instant fall_silent() override {
    bench_.cycle();
    bench_.fall_silent();
    return rig().now() + 500ms + 1ms;  // The watchdog, and the cut-off time.
  }

  void set_plugged(bool plugged) override { bench_.line.line_rate = plugged ? rate_ : 0; }

  Inputs inputs() override {
    const double full_scale = bench_.project.header != 0 ? 20000 : 0x4000 * 1500.0 / 1450;
    return Inputs::from(bench_.input(0), bench_.input(1), full_scale);
  }

  void begin_write(link::ParameterId id, uint16_t value) override {
    if (bench_.project.dpv1) {
      bench_.dpv1(hex("5F 01 2F 0E 01 02 01 01 10 01") + be16(id >> 8) + be16(id & 0xFF) +
                  hex("42 01") + be16(value));
    } else {
      clear_pkw();
      bench_.cycle();
      bench_.cycle();  // A reply is built before its request is seen.
      const Octets request = hex("70") + be16(id) + hex("00") + be32(value);
      std::copy(request.begin(), request.end(), bench_.outputs.begin());
    }
  }

  std::optional<bool> write_outcome() override {
    if (bench_.project.dpv1) {
      const Octets reply = bench_.dpv1(hex("5E 01 2F F0"));
      return reply.at(0) == 0x5E ? std::optional(reply.at(5) == 0x02) : std::nullopt;
    }
    return bench_.inputs.at(0) != 0 ? std::optional(bench_.inputs[0] == 0x40) : std::nullopt;
  }

 private:
  void clear_pkw() { std::fill_n(bench_.outputs.begin(), bench_.project.dpv1 ? 0 : 8, 0); }

  DpBench bench_;
  uint32_t rate_ = bench_.line.line_rate;
  Instant next_noise_{};
};

template <bool kVendor, bool kDpv1>
std::unique_ptr<SafetyMaster> make(Rig::Options options) {
  return std::make_unique<CyclicMaster>(kVendor, kDpv1, std::move(options));
}

INSTANTIATE_TEST_SUITE_P(AbbDrivesOnDpV0, SafetyRules, over_each_link(make<true, false>),
                         ::testing::PrintToStringParamName());
INSTANTIATE_TEST_SUITE_P(ProfidriveOnDpV1, SafetyRules, over_each_link(make<false, true>),
                         ::testing::PrintToStringParamName());

}  // namespace
}  // namespace slot51::testing
