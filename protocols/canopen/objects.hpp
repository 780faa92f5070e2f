#pragma once

// The objects that EtherCAT and POWERLINK have in common.

#include <array>

#include "profiles/core/identity.hpp"
#include "profiles/core/process_data.hpp"
#include "profiles/link/quantity.hpp"
#include "protocols/canopen/row.hpp"

namespace slot51::canopen {

/// CiA 402, frequency converter.
inline constexpr uint32_t kDeviceType = 0x00010192;
/// Major in the high word and minor in the low one.
inline constexpr uint32_t kRevisionNumber =
    uint32_t{identity::kRevision >> 8} << 16 | (identity::kRevision & 0xFFU);
inline constexpr uint8_t kVelocityMode = 2;

inline constexpr uint16_t kStore = 0x1010;
inline constexpr uint16_t kRestore = 0x1011;
inline constexpr uint16_t kActualVelocity = 0x6044;
inline constexpr uint16_t kAcceleration = 0x6048;
inline constexpr uint16_t kQuickStop = 0x604A;
/// Subindex n is data word n. Parameter gg.ii is subindex ii of this index + gg.
inline constexpr uint16_t kDataSets = 0x4000;

constexpr bool is_parameter_group(uint16_t index) {
  return index - (kDataSets + 1U) < core::kLastParameter / 100U;
}

/// The parameter at `sub` of a parameter group.
constexpr link::ParameterId parameter_of(uint16_t index, int sub) {
  return static_cast<link::ParameterId>((index - kDataSets) * 100 + sub);
}

/// In these rows the slot is 0 for a value in the adapter, a data word's number, or a quantity.
constexpr uint8_t slot_of(link::Quantity quantity) {
  return static_cast<uint8_t>(0x80 + link::id_of(quantity) - link::kFirstQuantity);
}

/// The data word or quantity behind a shared row, as ProcessData::map() takes it, or 0.
constexpr uint16_t target_of(const Row& row) {
  return row.slot < 0x80 ? row.slot : static_cast<uint16_t>(link::kFirstQuantity + row.slot - 0x80);
}

inline constexpr auto kSharedObjects = [] {
  using enum Type;
  using enum link::Quantity;
  constexpr unsigned kOutput = kWritable | kMappable;
  return std::to_array<Row>({
      variable(0x1000, "Device type", kUint32).constant(kDeviceType),
      variable(0x1001, "Error register", kUint8, kMappable),
      variable(0x1008, "Device name", kVisibleString),
      variable(0x1009, "Hardware version", kVisibleString),
      variable(0x100A, "Software version", kVisibleString),
      array(kStore, "Store parameters", 4),
      member(kStore, 1, "All", kUint32, kWritable).constant(1),
      member(kStore, 2, "Communication", kUint32, kWritable).constant(0),
      member(kStore, 3, "Drive profile", kUint32, kWritable).constant(1),
      member(kStore, 4, "Drive parameters", kUint32, kWritable).constant(1),
      array(kRestore, "Restore default parameters", 4),
      member(kRestore, 1, "All", kUint32, kSetup).constant(1),
      member(kRestore, 2, "Communication", kUint32, kWritable).constant(0),
      member(kRestore, 3, "Drive profile", kUint32, kSetup).constant(1),
      member(kRestore, 4, "Drive parameters", kUint32, kWritable).constant(1),
      record(0x1018, "Identity", 4),
      member(0x1018, 1, "Vendor ID", kUint32).constant(identity::kCanopenVendorId),
      member(0x1018, 2, "Product code", kUint32),
      member(0x1018, 3, "Revision", kUint32).constant(kRevisionNumber),
      member(0x1018, 4, "Serial number", kUint32),

      record(0x2001, "Velocity control parameter set", 4),
      member(0x2001, 1, "Gain", kUint16, kOutput).kept_in(slot_of(kPidGainHundredths)),
      member(0x2001, 2, "Integration time", kUint16, kOutput).kept_in(slot_of(kPidIntegrationMs)),
      member(0x2001, 3, "Derivation time", kUint16, kOutput).kept_in(slot_of(kPidDerivationMs)),
      member(0x2001, 4, "PID actual value", kUint16, kMappable)
          .kept_in(slot_of(kPidActualCentipercent)),
      variable(0x2002, "Output power", kUint16, kMappable).kept_in(slot_of(kPowerW)),
      variable(0x2003, "Drive temperature", kUint32, kMappable)
          .kept_in(slot_of(kTemperatureMilliC)),
      variable(0x2004, "Transparent mode", kUint8, kSetup),
      variable(0x2005, "Transparent control word", kUint16, kOutput | kTransparentOnly)
          .kept_in(core::kControlWord),
      variable(0x2006, "Transparent reference speed", kInt16, kOutput | kTransparentOnly)
          .kept_in(core::kReference1),
      variable(0x2007, "Transparent status word", kUint16, kMappable | kTransparentOnly)
          .kept_in(core::kStatusWord),
      variable(0x2008, "Transparent actual feedback", kInt16, kMappable | kTransparentOnly)
          .kept_in(core::kActual1),
      array(0x200A, "Alarm codes", 5),
      members(0x200A, 1, 5, "Alarm code", kUint16, kMappable),
      array(0x200B, "Fault codes", 5),
      members(0x200B, 1, 5, "Fault code", kUint16, kMappable),

      // The catalogue cuts these to the drive's data words, and fills in the last run.
      record(kDataSets, "Data sets", core::kLastDataWord),
      member(kDataSets, 1, "Control word", kUint16),
      members(kDataSets, 2, 3, "Reference", kInt16),
      member(kDataSets, 4, "Status word", kUint16),
      members(kDataSets, 5, core::kLastDataWord, "Actual value", kInt16),

      variable(0x603F, "Error code", kUint16, kMappable),
      variable(0x6040, "Controlword", kUint16, kOutput | kDsp402Only).kept_in(core::kControlWord),
      variable(0x6041, "Statusword", kUint16, kMappable | kDsp402Only).kept_in(core::kStatusWord),
      variable(0x6042, "vl target velocity", kInt16, kOutput | kDsp402Only)
          .kept_in(core::kReference1),
      variable(0x6043, "vl velocity demand", kInt16, kMappable),
      variable(kActualVelocity, "vl velocity actual value", kInt16, kMappable),
      array(0x6046, "vl velocity min max amount", 2),
      member(0x6046, 1, "Minimum", kUint32, kOutput).kept_in(slot_of(kMinimumSpeedRpm)),
      member(0x6046, 2, "Maximum", kUint32, kOutput).kept_in(slot_of(kMaximumSpeedRpm)),
      record(0x6048, "vl velocity acceleration", 2),
      member(0x6048, 1, "Delta speed", kUint32, kWritable).kept_in(slot_of(kAccelerationMs)),
      member(0x6048, 2, "Delta time", kUint16, kWritable).kept_in(slot_of(kAccelerationMs)),
      record(0x6049, "vl velocity deceleration", 2),
      member(0x6049, 1, "Delta speed", kUint32, kWritable).kept_in(slot_of(kDecelerationMs)),
      member(0x6049, 2, "Delta time", kUint16, kWritable).kept_in(slot_of(kDecelerationMs)),
      record(0x604A, "vl velocity quick stop", 2),
      member(0x604A, 1, "Delta speed", kUint32, kWritable).kept_in(slot_of(kEmergencyRampMs)),
      member(0x604A, 2, "Delta time", kUint16, kWritable).kept_in(slot_of(kEmergencyRampMs)),
      array(0x604C, "vl dimension factor", 2),
      member(0x604C, 1, "Numerator", kInt32, kSetup).with_default(1),
      member(0x604C, 2, "Denominator", kInt32, kSetup).with_default(1),
      variable(0x6060, "Modes of operation", kInt8, kOutput).constant(kVelocityMode),
      variable(0x6061, "Modes of operation display", kInt8, kMappable).constant(kVelocityMode),
      variable(0x6078, "Current actual value", kInt16, kMappable).kept_in(slot_of(kRatedCurrentMa)),
  });
}();

static_assert(is_sorted(kSharedObjects));

}  // namespace slot51::canopen
