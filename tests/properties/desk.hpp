#pragma once

#include "hal/chips/mapped_ram.hpp"
#include "profiles/core/control.hpp"
#include "profiles/link/port.hpp"

namespace slot51::testing {

/// A profile with no bus, link or motor model behind it: the test plays the drive. It can be
/// copied, so that many words can be tried from one state.
template <class Profile>
struct Desk {
  explicit Desk(Profile chosen) : profile(chosen) {
    link.command().data.resize(link::kWordsPerDataSet);
    identity().reference1_max_rpm = 1500;
    identity().nominal_speed_rpm = 1450;
    for (const auto flag : {link::StateFlag::kReady, link::StateFlag::kRemote,
                            link::StateFlag::kRunEnabled, link::StateFlag::kStartFromBus}) {
      status().state.flags.set(flag);
    }
    core::Control control(link);
    profile.take_up(control);
  }

  // The link lets only the drive write these two.
  link::Status& status() { return const_cast<link::Status&>(link.status()); }
  link::Identity& identity() { return const_cast<link::Identity&>(link.identity()); }
  const link::Order& order() const { return link.command().order; }

  void send(uint16_t word, int16_t reference1, int16_t reference2 = 0) {
    link.command().data = {word, static_cast<uint16_t>(reference1),
                           static_cast<uint16_t>(reference2)};
    core::Control control(link);
    profile.apply(control);
  }
  void follow() {
    core::Control control(link);
    profile.follow(control);
  }
  void interrupt() {
    core::Control control(link);
    profile.disarm(control);
  }
  uint16_t status_word() { return profile.status_word(core::Control(link)); }
  int16_t actual_value() { return static_cast<int16_t>(profile.actual_value(core::Control(link))); }

  static inline std::array<uint8_t, hal::DualPortRam::kSize> unused_bytes{};
  static inline hal::MappedRam unused_ram{unused_bytes.data()};
  static inline link::Port unused_port{unused_ram};
  static inline const link::Hello unused_hello{};

  link::AdapterEnd link{unused_port, unused_hello};
  Profile profile;
};

}  // namespace slot51::testing
