#pragma once

#include "firmware/job.hpp"
#include "hal/chips/i2c_eeprom.hpp"
#include "hal/chips/lan9252.hpp"
#include "hal/health.hpp"
#include "hal/switches.hpp"
#include "protocols/ethercat/sii.hpp"

namespace slot51::firmware {

/// Brings up a LAN9252 on any board, watches over it, and keeps its EEPROM up to date.
///
/// The EEPROM holds the SII: the chip's own settings, and what a master learns about the slave.
/// With a blank one the chip has no SPI. So this writes the EEPROM over its own two wires, with the
/// chip held in reset. The SII names the drive, so that has to wait for the drive link.
///
/// A module that lacks those wires, or has an EEPROM of another size, is used as it is, and the
/// master writes the SII. Whenever the chip stops or begins to answer, the bus is started afresh.
class Lan9252Upkeep final : public Job {
 public:
  /// All of it outlives the upkeep.
  struct Parts {
    hal::Lan9252& esc;
    /// Null where the board lacks the wires. It finds out by itself if they lead nowhere.
    hal::Lan9252::ResetLine* reset;
    hal::I2cEeprom::Lines* eeprom;
    /// They give the station alias, or 0 to keep the one that is stored.
    const hal::Switches& switches;
    hal::Health& health;
    uint32_t serial_number;
  };

  explicit Lan9252Upkeep(const Parts& parts);

  /// Once, before the loop. It waits for the chip, for a quarter of a second at most.
  void start(hal::Clock& clock);
  void step(Pass& pass, core::Core& core) override;

 private:
  static constexpr size_t kPageSize = hal::I2cEeprom::kPageSize;

  enum class State : uint8_t {
    kBlank,  ///< The chip cannot start until its EEPROM has been written.
    kWriting,
    kAwaited,
    kRunning,
  };

  /// The first page has the checksum. It is erased first and written last, so that a power cut
  /// leaves the EEPROM as good as blank.
  enum class Phase : uint8_t { kEraseFirstPage, kOtherPages, kCheckFirstPage, kWriteFirstPage };

  void read_eeprom(hal::Clock& clock);
  bool head_is_valid() const;
  bool build_image(const link::Identity& drive);
  void begin_writing(core::Core& core);
  void write_some(Instant now);
  void write_page(Phase phase, size_t address);
  void end_writing(Instant now, bool succeeded);
  void on_running();
  void watch_chip(Instant now, core::Core& core);

  Parts parts_;
  std::optional<hal::I2cEeprom> eeprom_;
  State state_ = State::kAwaited;
  /// The EEPROM may be written, and `head_` has yet to be compared with what it should hold.
  bool head_unchecked_ = false;
  Instant due_{};
  Instant expected_by_{};  ///< From then on, a chip that does not answer is a trouble.

  Phase phase_ = Phase::kEraseFirstPage;
  size_t address_ = 0;
  size_t image_size_ = 0;
  std::array<uint8_t, ethercat::sii::kHeadSize> head_{};
  std::array<uint8_t, ethercat::sii::kMaxSize> image_{};
};

}  // namespace slot51::firmware
