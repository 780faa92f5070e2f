#pragma once

#include <algorithm>
#include <deque>
#include <functional>

#include "hal/ethernet.hpp"
#include "tests/support/hex.hpp"

namespace slot51::testing {

/// An Ethernet port whose other end is the test.
struct FakeEthernet final : hal::Ethernet {
  static constexpr hal::MacAddress kMac{0x02, 0x51, 0, 0, 0, 0x01};

  hal::MacAddress address() const override { return kMac; }
  void set_rate(hal::LinkRate wanted) override { rate = wanted; }
  void set_groups(std::span<const hal::MacAddress> wanted) override {
    groups.assign(wanted.begin(), wanted.end());
  }
  bool link_up() override { return plugged; }

  size_t receive(MutableBytes out) override {
    if (to_adapter.empty()) {
      return 0;
    }
    const Octets frame = std::move(to_adapter.front());
    to_adapter.pop_front();
    const size_t size = plugged && frame.size() <= out.size() ? frame.size() : 0;
    if (tap && size != 0) {
      tap(frame, out.subspan(size));
    }
    std::copy_n(frame.begin(), size, out.begin());
    return size;
  }

  bool send(Bytes frame) override {
    if (plugged) {
      Octets& copy = from_adapter.emplace_back(frame.begin(), frame.end());
      copy.resize(std::max(copy.size(), kMinFrameSize));
    }
    return true;
  }

  bool plugged = true;
  hal::LinkRate rate = hal::LinkRate::kAuto;
  /// As the adapter has asked for them. All multicasts pass, as they may on a real port.
  std::vector<hal::MacAddress> groups;
  std::deque<Octets> to_adapter;
  std::deque<Octets> from_adapter;
  /// Sees each frame before the adapter takes it, and the part of the buffer that it will not fill.
  std::function<void(Bytes frame, Bytes unused)> tap;
};

}  // namespace slot51::testing
