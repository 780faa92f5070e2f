#include "profiles/profidrive/settings.hpp"

#include <algorithm>

#include "profiles/core/record_keys.hpp"

namespace slot51::profidrive {
namespace {

constexpr uint8_t kVersion = 1;

}  // namespace

StoredSettings::StoredSettings(RecordStore& store) : store_(store) {
  const auto found = store.load(core::kProfidriveRecords, record_);
  if (!found || found->version != kVersion || found->size != record_.size()) {
    return;
  }
  ByteReader in(record_);
  Settings stored{.parameters_writable = in.u8() != 0,
                  .process_data_enabled = in.u8() != 0,
                  .torque_mode = in.u8() != 0};
  in.copy_to(stored.control_bits);
  in.copy_to(stored.status_bits);
  if (std::ranges::max(stored.control_bits) > Settings::kMaxControlSelection ||
      std::ranges::max(stored.status_bits) > Settings::kMaxStatusSelection) {
    return;
  }
  settings_ = stored;
}

void StoredSettings::set(const Settings& settings) {
  settings_ = settings;
  ByteWriter out(record_);
  out.u8(settings.parameters_writable ? 1 : 0);
  out.u8(settings.process_data_enabled ? 1 : 0);
  out.u8(settings.torque_mode ? 1 : 0);
  out.put(settings.control_bits);
  out.put(settings.status_bits);
  store_.save(save_, core::kProfidriveRecords, kVersion, record_);
}

}  // namespace slot51::profidrive
