#pragma once

// The conditions of the adapter itself, and those that any bus can have.

#include "profiles/core/condition.hpp"

namespace slot51::core::condition {

/// The setting and its value.
inline constexpr Condition kSettingOutOfRange{Family::kAdapter, 1, Severity::kConfigError,
                                              "setting_out_of_range", "%p = %d is out of range"};
inline constexpr Condition kBusAbsent{
    Family::kAdapter, 2, Severity::kConfigError, "bus_absent",
    "the straps or 51.16 select a bus that this image lacks, or whose port failed"};
/// Until the next refresh.
inline constexpr Condition kSaveResumed{Family::kAdapter, 3, Severity::kTrouble, "save_resumed",
                                        "an interrupted save of group 51 was resumed"};
/// Until the next refresh, or the next setting that the adapter stores.
inline constexpr Condition kSettingNotStored{
    Family::kAdapter, 4, Severity::kTrouble, "setting_not_stored",
    "the drive would not store %p, so the change lasts until the next refresh"};
inline constexpr Condition kFlashTooNew{Family::kAdapter, 5, Severity::kTrouble, "flash_too_new",
                                        "flash: later firmware wrote it, so it is not used"};
/// Until the next refresh.
inline constexpr Condition kFlashDamaged{
    Family::kAdapter, 6, Severity::kTrouble, "flash_damaged",
    "flash: a damaged place was passed over; the whole records are kept"};
inline constexpr Condition kFlashWorn{Family::kAdapter, 7, Severity::kTrouble, "flash_worn",
                                      "flash: worn out, so a record may not be kept"};
/// The drive had a master before, so it misses it. Until one is present.
inline constexpr Condition kAdapterRestarted{
    Family::kAdapter, 8, Severity::kObstacle, "adapter_restarted",
    "the adapter has restarted, and no master has written since"};

/// The setting and its value.
inline constexpr Condition kUnmappableSetting{
    Family::kAnyBus, 1, Severity::kConfigError, "unmappable_word",
    "%p = %d is not a word that this drive can map that way"};
/// The target, numbered as in group 51.
inline constexpr Condition kMappedTwice{Family::kAnyBus, 2, Severity::kNotice, "mapped_twice",
                                        "two outputs go to %d, and only the first counts"};
/// MasterSession's own timeout, in milliseconds, has run out. Until a master is present.
inline constexpr Condition kMasterSilent{Family::kAnyBus, 3, Severity::kObstacle, "master_silent",
                                         "the master was silent for %d ms"};
inline constexpr Condition kPlcStopped{Family::kAnyBus, 4, Severity::kObstacle, "plc_stopped",
                                       "the PLC has stopped"};
inline constexpr Condition kClientUnwatched{
    Family::kAnyBus, 5, Severity::kNotice, "supervision_off",
    "no cyclic data controls the motor, so it would run on without its master"};

inline constexpr std::array kAll{
    &kSettingOutOfRange, &kBusAbsent,  &kSaveResumed,      &kSettingNotStored,  &kFlashTooNew,
    &kFlashDamaged,      &kFlashWorn,  &kAdapterRestarted, &kUnmappableSetting, &kMappedTwice,
    &kMasterSilent,      &kPlcStopped, &kClientUnwatched,
};

}  // namespace slot51::core::condition
