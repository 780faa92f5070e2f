#pragma once

#include <cstdint>

namespace slot51::hal {

/// What can be wrong with a board. A board may flash the numbers on an LED, so they do not change.
enum class Trouble : uint8_t {
  kNone,
  // Only ever the cause of a restart.
  kWatchdog,
  kFault,
  // A part that does not work.
  kClock,
  kDriveRam,
  kSingleBank,
  kFlash,
  kProvisioning,
  kEthernet,
  kCan,
  kRs485,
  kEsc,
  kEeprom,
  kEscInterrupt,
};

inline constexpr uint8_t kLastTrouble = static_cast<uint8_t>(Trouble::kEscInterrupt);

/// Why the processor last restarted, if it was for a trouble.
struct Restart {
  Trouble cause = Trouble::kNone;
  /// For Trouble::kFault: the instruction's address, and the processor's fault status.
  uint32_t address = 0;
  uint32_t status = 0;
};

/// The troubles that a board has. Drivers report them, and the adapter shows them on the console
/// and the drive's panel. Not for interrupts.
class Health {
 public:
  void set_restart(const Restart& restart);
  /// It stands until clear(). Reporting it again changes nothing.
  void report(Trouble trouble);
  void clear(Trouble trouble);

  const Restart& restart() const { return restart_; }
  bool has(Trouble trouble) const;
  /// The standing trouble with the lowest number above `previous`, or Trouble::kNone.
  Trouble after(Trouble previous) const;
  /// The first standing trouble, or else the cause of the restart.
  Trouble foremost() const;
  /// Goes up with each change, and wraps.
  uint8_t changes() const { return changes_; }

 private:
  void set_standing(uint32_t troubles);

  uint32_t standing_ = 0;  ///< A bit for each.
  Restart restart_;
  uint8_t changes_ = 0;
};

}  // namespace slot51::hal
