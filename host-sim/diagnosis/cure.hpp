#pragma once

// A reason, and the steps that cure it. The advice that users read is made from the steps, so a
// test can follow the same advice without reading it.

#include <string>
#include <variant>
#include <vector>

#include "profiles/link/mailbox.hpp"

namespace slot51::sim {
namespace step {

/// "set 10.01=10".
struct Set {
  link::ParameterId id;
  int32_t value;
};

/// "refresh with 51.27=1".
struct Refresh {};

/// "write 0x047F", and then the remark, such as "to start".
struct Write {
  uint16_t control_word;
  std::string remark{};
};

/// "reset it with bit 7 of the control word (0x04F6)".
struct WriteReset {
  uint16_t control_word;
  int bit;
};

/// The master is to send REF1 or REF2 with another value than 0.
struct WriteReference {
  int number;
};

/// "switch DI3 on".
struct SwitchInput {
  int number;
  bool on;
};

/// What is done at the panel.
enum class Panel : uint8_t {
  kSelectRemote,
  kSelectLocal,
  kStartInLocal,
  kStartKey,
  kStopKey,
  kGiveKeypadSpeed,
  kResetFault,
  kRemoveLoad,
  kPlugCable,
  kRestoreLink,
  kMendFrames,
  kCycleAdapter,
};

enum class Wait : uint8_t { kMoment, kStandstill, kPower };

/// The master, set up as it is, is to come (back) and send its words: "put the PLC in RUN".
struct RunMaster {
  explicit RunMaster(std::string_view words);

  std::string what;
};

/// Anything else, which takes a person's judgement: "use the GSD file of ...".
struct ByHand {
  explicit ByHand(std::string_view words);

  std::string what;
};

}  // namespace step

using Step =
    std::variant<step::Set, step::Refresh, step::Write, step::WriteReset, step::WriteReference,
                 step::SwitchInput, step::Panel, step::Wait, step::RunMaster, step::ByHand>;
/// To be taken in order.
using Steps = std::vector<Step>;

/// The step is of one of these kinds.
template <class... Kinds>
bool is_any(const Step& step) {
  return (std::holds_alternative<Kinds>(step) || ...);
}

/// Why the motor does not run, or something that a user should know while it does.
struct Reason {
  /// One sentence: the cause, a semicolon, and the cure.
  std::string text() const;

  std::string_view id;  ///< For scripts; docs/panel.md lists them.
  std::string cause;
  Steps cure{};
  Steps other_cure{};  ///< Another way to the same end, if there is one.
  /// For a cause in the past: what stands in the way now, if the cure would be a riddle without it.
  std::string present_obstacle{};
};

}  // namespace slot51::sim
