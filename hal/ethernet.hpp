#pragma once

#include <array>

#include "hal/support/bytes.hpp"

namespace slot51::hal {

using MacAddress = std::array<uint8_t, 6>;

/// Numbered as the choices of parameter 51.02.
enum class LinkRate : uint8_t { kAuto, k100Full, k100Half, k10Full, k10Half };

constexpr bool is_100(LinkRate rate) {
  return rate == LinkRate::k100Full || rate == LinkRate::k100Half;
}
constexpr bool is_full_duplex(LinkRate rate) {
  return rate == LinkRate::k100Full || rate == LinkRate::k10Full;
}

/// Takes frames as they arrive, for a bus whose replies cannot wait for the loop.
class FrameHandler {
 public:
  /// Runs in the port's interrupt. It may call Ethernet::send(). The bytes last until it returns.
  virtual void on_frame(Bytes frame) = 0;

 protected:
  ~FrameHandler() = default;
};

/// An Ethernet port. Frames run from the destination address to the last data byte: no checksum.
/// It passes frames for its own address, broadcasts, and at least the multicasts of set_groups().
class Ethernet {
 public:
  /// With a VLAN tag.
  static constexpr size_t kMaxFrameSize = 1518;
  static constexpr size_t kMinFrameSize = 60;

  virtual MacAddress address() const = 0;
  virtual void set_rate(LinkRate rate) = 0;
  /// May take a round trip to the PHY, so it is asked a few times a second at most.
  virtual bool link_up() = 0;
  /// Moves the oldest waiting frame to `out` and returns its size, or 0 if none waits. A frame that
  /// is damaged or does not fit is dropped.
  virtual size_t receive(MutableBytes out) = 0;
  /// Copies the frame out, padding it to kMinFrameSize. False if there was no room for it.
  virtual bool send(Bytes frame) = 0;

  /// Until it is called with null, frames go to `handler` and wake the loop, and receive() has
  /// none. A port that takes no interrupts ignores it, so its user calls receive() all the same.
  virtual void attach(FrameHandler* /*handler*/) {}
  /// The multicast addresses that are wanted from now on, in place of the last ones. A port may
  /// pass others as well, so one that passes all multicasts need not implement it.
  virtual void set_groups(std::span<const MacAddress> /*groups*/) {}
  /// How many frames have arrived damaged, if the port can tell. It wraps.
  virtual uint32_t damaged_frames() const { return 0; }

 protected:
  ~Ethernet() = default;
};

}  // namespace slot51::hal
