#pragma once

#include "hal/rs485.hpp"
#include "protocols/profibus/framer.hpp"
#include "protocols/profibus/slave.hpp"

namespace slot51::profibus {

/// A passive station of the data link layer: it picks this slave's requests out of the line's
/// traffic, and sends each reply, again if the master repeats itself.
///
/// The port calls it from its receive interrupt. The loop calls the rest with the port paused.
class LinkLayer final : public hal::Rs485::Listener {
 public:
  LinkLayer(hal::Rs485& port, Slave& slave) : port_(port), slave_(slave) { port.listen(this); }
  LinkLayer(const LinkLayer&) = delete;
  ~LinkLayer() { port_.listen(nullptr); }

  void on_bytes(Bytes bytes) override;
  void on_error() override;
  void on_idle() override;
  bool out_of_step() const override { return framer_.out_of_step(); }

  uint8_t address() const { return address_; }
  void set_address(uint8_t address) { address_ = address; }
  /// After this the next request is a new one, whatever its frame count bit.
  void forget_reply() { repeat_ = 0; }

 private:
  void on_frame();

  hal::Rs485& port_;
  Slave& slave_;
  uint8_t address_ = kNoStation;
  /// The frame count bits that a repetition of the last request would have, or 0. A master repeats
  /// at once, before it passes the token, so one reply is enough to keep.
  uint8_t repeat_ = 0;
  uint8_t last_master_ = 0;
  Bytes last_reply_;
  Framer framer_;
};

}  // namespace slot51::profibus
