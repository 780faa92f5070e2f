#pragma once

// The six safety rules, as one suite for every bus. A bus's safety_test.cpp implements SafetyMaster
// and instantiates SafetyRules with it, once for each profile, over each kind of drive link.

#include <gtest/gtest.h>

#include <array>

#include "tests/support/links.hpp"
#include "tests/support/rig.hpp"

namespace slot51::testing {

/// A master of one bus and profile, with the rig that it is wired to. It starts unconnected.
class SafetyMaster {
 public:
  enum class Word : uint8_t {
    kStop,  ///< Stopped, and ready for kRun: 0x0476 in ABB Drives.
    kRun,
    kRunAndReset,  ///< kRun with the fault reset bit set too.
    kCoast,        ///< The hardest stop that the profile has.
  };

  /// A profile's control word for each of those.
  struct ControlWords {
    int operator[](Word word) const { return bits.at(static_cast<size_t>(word)); }

    std::array<int, 4> bits;
  };
  /// PROFIdrive has the same.
  static constexpr ControlWords kAbbDrivesWords{{0x0476, 0x047F, 0x04FF, 0x047D}};

  /// One input telegram.
  struct Inputs {
    /// From a status word and an actual value that is `full_scale` at 1500 rpm. All profiles say
    /// in bit 2 that the motor runs, and all but ODVA warn in bit 7.
    static Inputs from(int status_word, int actual, double full_scale, int warning_bit = 7) {
      return {.running = (status_word & 4) != 0,
              .warning = (status_word >> warning_bit & 1) != 0,
              .rpm = static_cast<int16_t>(actual) * 1500 / full_scale};
    }

    bool running;
    bool warning;
    double rpm;
  };

  virtual ~SafetyMaster() = default;
  virtual Rig& rig() = 0;

  /// Brings the connection up, or up again, with its supervision on, and repeats the present word
  /// from then on. Time may pass.
  virtual void connect() = 0;
  /// Makes this the present word. If connected, it reaches the adapter in one telegram before the
  /// call returns, in well under a drive cycle.
  virtual void send_word(int control_word, int rpm) = 0;
  virtual ControlWords control_words() const { return kAbbDrivesWords; }
  void send(Word word, int rpm) { send_word(control_words()[word], rpm); }
  /// Sends nothing more, and returns when the bus's own supervision will expire.
  virtual Instant fall_silent() = 0;
  /// The cable is pulled only after fall_silent(), and is back before connect().
  virtual void set_plugged(bool plugged) = 0;
  /// The newest input telegram. Time may pass.
  virtual Inputs inputs() = 0;
  bool sees_running() { return inputs().running; }

  /// Starts an acyclic write of a 16-bit drive parameter.
  virtual void begin_write(link::ParameterId id, uint16_t value) = 0;
  /// Whether it was acknowledged, or nothing while there is no answer yet.
  virtual std::optional<bool> write_outcome() = 0;
};

/// The master adds what its bus needs to the options.
using MakeSafetyMaster = std::unique_ptr<SafetyMaster> (*)(Rig::Options);

inline Rig::Options with_setting(Rig::Options options, link::ParameterId id, int32_t value) {
  options.settings.emplace_back(id, value);
  return options;
}

/// Makes a master whose rig has this kind of link.
struct SafetyCase {
  std::unique_ptr<SafetyMaster> operator()(Rig::Options options) const {
    options.line = link.line;
    return make(std::move(options));
  }
  friend std::ostream& operator<<(std::ostream& out, const SafetyCase& one) {
    return out << one.link;
  }

  MakeSafetyMaster make;
  LinkKind link;
};

inline auto over_each_link(MakeSafetyMaster make) {
  return ::testing::Values(SafetyCase{make, kRam}, SafetyCase{make, kUart},
                           SafetyCase{make, kPoorLine});
}

class SafetyRules : public ::testing::TestWithParam<SafetyCase> {};

}  // namespace slot51::testing
