#pragma once

#include "profiles/core/conditions.hpp"
#include "profiles/core/diagnostics.hpp"
#include "profiles/core/setting_writer.hpp"

namespace slot51::core {

/// The adapter's settings, which the drive keeps as its parameter group 51. An `index` is the
/// number after "51.", from 2 to 26.
class Group51 {
 public:
  Group51(link::AdapterEnd& link, RecordStore& store, Diagnostics& diagnostics,
          const link::Hello& module);

  /// As at start-up or the last refresh.
  uint16_t operator[](size_t index) const;
  /// The first setting that is outside its limits, or 0.
  size_t first_invalid() const;

  /// Makes a setting read-only, showing `value`, until the next refresh. What is stored stays.
  void show(size_t index, uint16_t value);
  /// Undoes show().
  void stop_showing(size_t index);
  /// Writes a setting to the drive in the background, for the next refresh or power-up. A power cut
  /// leaves all of those that were given in one pass, or none.
  void store(size_t index, uint16_t value);
  bool storing() const { return writer_.busy(); }
  /// The drive refused a setting, and the rest were given up.
  bool store_refused() const { return diagnostics_.has(condition::kSettingNotStored); }

 private:
  friend class Core;
  friend class Reporter;

  void on_news(const link::AdapterEnd::News& news);
  void flush(Parameters& parameters);
  /// Brings a Report's part about the settings up to date.
  void update(link::Report& report);

  link::AdapterEnd& link_;
  Diagnostics& diagnostics_;
  const link::Hello& module_;
  SettingWriter writer_;
  uint32_t shown_ = 0;  ///< Bit n: 51.(n + 2) shows shown_values_[n].
  link::SettingValues shown_values_;
  bool changed_ = false;
};

}  // namespace slot51::core
