#pragma once

#include <array>
#include <cstdint>

#include "hal/storage/record_store.hpp"

namespace slot51::profidrive {

/// Bits 11 to 15 of the control and status words are the vendor's.
inline constexpr unsigned kFirstVendorBit = 11;
inline constexpr size_t kVendorBits = 5;

/// The profile's parameters that the adapter keeps in its own flash.
struct Settings {
  static constexpr uint8_t kMaxControlSelection = 5;
  static constexpr uint8_t kMaxStatusSelection = 3;

  bool parameters_writable = true;   ///< 927.
  bool process_data_enabled = true;  ///< 928.
  bool torque_mode = false;          ///< 930.
  /// 933 to 937 and 939 to 943: which of the drive's vendor bits each one is, from 1; 0 is none.
  std::array<uint8_t, kVendorBits> control_bits{};
  std::array<uint8_t, kVendorBits> status_bits{};

  bool operator==(const Settings&) const = default;
};

/// The settings in force, and their record.
class StoredSettings {
 public:
  /// A record that is absent, of another version or out of range gives the defaults.
  explicit StoredSettings(RecordStore& store);
  StoredSettings(const StoredSettings&) = delete;
  ~StoredSettings() { store_.cancel(save_); }

  const Settings& get() const { return settings_; }
  /// In force at once. What the flash holds already is not written again.
  void set(const Settings& settings);

  bool saving() const { return save_.pending(); }
  bool failed() const { return save_.error() != StoreError::kNone; }

 private:
  RecordStore& store_;
  Settings settings_;
  RecordStore::Save save_;
  std::array<uint8_t, 3 + 2 * kVendorBits> record_{};
};

}  // namespace slot51::profidrive
