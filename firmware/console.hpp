#pragma once

#include "firmware/drive_ports.hpp"
#include "hal/health.hpp"
#include "profiles/core/core.hpp"

namespace slot51::firmware {

/// Tells what the adapter is and what is wrong with it, as text, on each serial port where no drive
/// talks. It does so once a second without being asked. So any terminal can show it, and a reader
/// sends nothing that could be taken for a drive.
///
/// The lines end in CR LF. The first begins with "slot51 ", and an empty one follows the last.
class Console {
 public:
  static constexpr Duration kInterval = 1s;

  /// All must outlive this.
  Console(const hal::Board& board, const link::Hello& module, const DrivePorts& drive_ports,
          core::Core& core);

  /// Writes a line if one is due. False if none is.
  bool step(Pass& pass) {
    if (pass.now() < due_) {
      pass.wake_by(due_);
      return false;
    }
    write_next(pass.now());
    return true;
  }

 private:
  /// The lines, in order.
  enum class Item : uint8_t {
    kVersion,
    kModule,
    kSerialNumber,
    kSwitches,
    kMacAddress,
    kIpAddress,
    kDriveLink,
    kNote,
    kRestart,
    kTroubles,
    kEnd,
  };
  class Line;

  void write_next(Instant now);
  void advance();
  /// It stays empty if the item does not apply.
  void compose(Line& line, size_t port) const;
  void add_mac_address(Line& line) const;
  void add_ip_address(Line& line) const;
  void add_drive_link(Line& line, size_t port) const;

  const hal::Board& board_;
  const link::Hello& module_;
  const DrivePorts& drive_ports_;
  core::Core& core_;
  const hal::Health& health_;
  Instant due_;
  Instant began_at_{};
  Item item_ = Item::kVersion;
  hal::Trouble trouble_ = hal::Trouble::kNone;  ///< Which one Item::kTroubles is at.
  /// The ports that have had this text from its first line.
  std::array<bool, hal::Board::kMostSerialPorts> showing_{};
};

}  // namespace slot51::firmware
