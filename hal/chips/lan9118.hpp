#pragma once

#include "hal/ethernet.hpp"

namespace slot51::hal {

/// The SMSC LAN9118 Ethernet controller on a 32-bit bus, with its built-in PHY.
class Lan9118 : public Ethernet {
 public:
  explicit Lan9118(volatile uint32_t* registers) : registers_(registers) {}

  /// Resets the chip, takes the address from its EEPROM and starts it. False if it does not answer.
  /// Its interrupt line is then high while a frame waits.
  [[nodiscard]] bool start();

  MacAddress address() const override { return address_; }
  void set_rate(LinkRate rate) override;
  bool link_up() override;
  size_t receive(MutableBytes out) override;
  bool send(Bytes frame) override;
  uint32_t damaged_frames() const override { return damaged_frames_; }

  /// Sends a frame to the chip's own receiver, through the PHY. The bench feeds the image so.
  void loop_back(Bytes frame);

 protected:
  ~Lan9118() = default;

 private:
  volatile uint32_t& at(uint32_t offset) { return registers_[offset / 4]; }
  bool wait(uint32_t offset, uint32_t mask, uint32_t value);
  uint32_t read_mac(uint32_t index);
  void write_mac(uint32_t index, uint32_t value);
  bool access_phy(uint32_t command);
  uint32_t read_phy(uint32_t index);
  void write_phy(uint32_t index, uint32_t value);
  void set_duplex(bool full);

  volatile uint32_t* registers_;
  MacAddress address_{};
  uint32_t damaged_frames_ = 0;
  LinkRate rate_ = LinkRate::kAuto;
  bool was_up_ = false;
};

}  // namespace slot51::hal
