#pragma once

// The drive link's start-up and group 51 messages.

#include "hal/leds.hpp"
#include "hal/support/text.hpp"

namespace slot51::link {

/// The two ends work together only if they have the same version.
inline constexpr uint8_t kVersion = 1;

/// Group 51's settings are 51.02 to 51.26.
inline constexpr size_t kFirstSetting = 2;
inline constexpr size_t kMaxSettings = 25;

/// The parameter 51.`index`.
constexpr uint16_t setting_parameter(size_t index) { return static_cast<uint16_t>(5100 + index); }

using SettingValues = FixedVector<uint16_t, kMaxSettings>;

struct SettingSpec {
  uint16_t factory = 0;
  uint16_t minimum = 0;
  uint16_t maximum = UINT16_MAX;

  static void fields(auto& io, auto& m) { io(m.factory, m.minimum, m.maximum); }
};

/// The adapter introduces itself.
struct Hello {
  uint8_t version = kVersion;
  uint8_t session = 0;
  uint16_t module_type = 0;  ///< Shown in 51.01.
  uint16_t revision = 0;     ///< Shown in 51.33.
  Text<16> name;
  FixedVector<SettingSpec, kMaxSettings> settings;

  static void fields(auto& io, auto& m) {
    io(m.version, m.session, m.module_type, m.revision, m.name, m.settings);
  }
};

/// The drive introduces itself, and does so again whenever one of the scales changes.
struct Identity {
  uint8_t version = kVersion;
  uint8_t data_sets = 1;          ///< Each way.
  uint8_t mapped_parameters = 0;  ///< Each way.
  uint16_t timeout_ms = 50;       ///< A heartbeat missing for this long is temporarily lost.
  uint16_t product = 0;
  uint16_t revision = 0;
  uint16_t reference1_max_rpm = 0;
  uint16_t nominal_speed_rpm = 0;
  uint16_t reference2_max_centipercent = 0;
  uint16_t reference2_full_scale = 0;  ///< The ABB Drives REF2 that asks for that maximum.
  Text<16> name;

  bool operator==(const Identity&) const = default;

  static void fields(auto& io, auto& m) {
    io(m.version, m.data_sets, m.mapped_parameters, m.timeout_ms, m.product, m.revision,
       m.reference1_max_rpm, m.nominal_speed_rpm, m.reference2_max_centipercent,
       m.reference2_full_scale, m.name);
  }
};

/// Group 51 as it stood at start-up or at the last refresh.
struct Settings {
  uint8_t session = 0;
  uint8_t refreshes = 0;
  SettingValues values;

  /// The value of 51.`index`.
  uint16_t operator[](size_t index) const { return values.value_at(index - kFirstSetting); }

  static void fields(auto& io, auto& m) { io(m.session, m.refreshes, m.values); }
};

/// Numbered as parameter 51.31.
enum class AdapterStatus : uint8_t {
  kIdle,
  kInitialising,
  kTimeout,
  kConfigError,
  kOffLine,
  kOnLine,
  kReset,
};

enum class Pattern : uint8_t {
  kSteady,
  kFlashing,    ///< 1 Hz.
  kFlickering,  ///< 10 Hz.
  kBlinking,    ///< 2.5 Hz.
  kFlashing2Hz,
  kFlashing4Hz,
  kOneFlash,  ///< Flashes of 200 ms, then a second's pause.
  kTwoFlashes,
  kThreeFlashes,
  kFourFlashes,
  kFiveFlashes,
  kAlternating,  ///< The colour and the other colour in turn, at 2 Hz.
};

struct Indication {
  hal::Colour colour = hal::Colour::kOff;
  Pattern pattern = Pattern::kSteady;

  bool operator==(const Indication&) const = default;

  static void fields(auto& io, auto& m) { io(m.colour, m.pattern); }
};

struct Indications {
  Indication module;
  Indication network;
  Indication link;
  Indication extra;

  bool operator==(const Indications&) const = default;

  static void fields(auto& io, auto& m) { io(m.module, m.network, m.link, m.extra); }
};

/// They run on from the adapter's start, and wrap.
struct Counters {
  uint32_t received = 0;  ///< Telegrams for this adapter.
  uint32_t refused = 0;   ///< Those answered with an error.
  uint32_t dropped = 0;   ///< Input or connections thrown away unanswered.
  uint32_t timeouts = 0;  ///< Times that the bus's supervision expired.

  bool operator==(const Counters&) const = default;

  static void fields(auto& io, auto& m) { io(m.received, m.refused, m.dropped, m.timeouts); }
};

/// What the adapter has to say on the drive's panel.
struct Report {
  uint8_t session = 0;
  uint8_t refreshes = 0;  ///< Repeats the settings that are in force.
  AdapterStatus status = AdapterStatus::kInitialising;
  uint8_t reachable = 0;  ///< 1 once a master could connect.
  Indications leds;
  Counters counters;
  /// Bit n: 51.(n + 2) is read-only for now, and shows live_values[n].
  uint32_t live = 0;
  SettingValues live_values;
  Text<112> note;  ///< The conditions that stand, in plain words, as far as they fit.

  /// What an older adapter does not send, and an older drive does not read.
  struct Additions {
    /// As many as the rest of the message leaves room for. A PageReader makes sense of them.
    FixedVector<uint8_t, 185> pages;

    static void fields(auto& io, auto& m) { io(m.pages); }
  };
  Additions additions{};

  static void fields(auto& io, auto& m) {
    io(m.session, m.refreshes, m.status, m.reachable, m.leds, m.counters, m.live, m.live_values,
       m.note);
  }
};

}  // namespace slot51::link
