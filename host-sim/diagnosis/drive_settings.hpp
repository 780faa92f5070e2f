#pragma once

// The drive's parameters that the reasons name, and how the advice speaks of them.

#include "host-sim/diagnosis/cure.hpp"
#include "host-sim/drive/drive.hpp"
#include "host-sim/notation.hpp"

namespace slot51::sim {

/// Those that have the same number on every model.
namespace parameter {
inline constexpr ParameterId kStart1 = 1001;
inline constexpr ParameterId kStart2 = 1002;
inline constexpr ParameterId kDirection = 1003;
inline constexpr ParameterId kExt2Select = 1102;
inline constexpr ParameterId kReference1 = 1103;
inline constexpr ParameterId kReference1Minimum = 1104;
inline constexpr ParameterId kReference1Maximum = 1105;
inline constexpr ParameterId kReference2 = 1106;
inline constexpr ParameterId kReference2Minimum = 1107;
inline constexpr ParameterId kReference2Maximum = 1108;
inline constexpr ParameterId kConstantSelect = 1201;
inline constexpr ParameterId kRunEnable = 1601;
inline constexpr ParameterId kPassCode = 1603;
inline constexpr ParameterId kResetSource = 1604;
inline constexpr ParameterId kMinimumSpeed = 2001;
inline constexpr ParameterId kMaximumSpeed = 2002;
inline constexpr ParameterId kMaximumCurrent = 2003;
inline constexpr ParameterId kMinimumFrequency = 2007;
inline constexpr ParameterId kMaximumFrequency = 2008;
inline constexpr ParameterId kCriticalSpeeds = 2501;
inline constexpr ParameterId kCommFault = 3018;
inline constexpr ParameterId kFieldbus = 9802;
inline constexpr ParameterId kNominalSpeed = 9908;
}  // namespace parameter

/// "10.01 is 3".
inline std::string is_now(const Drive& drive, ParameterId id) {
  return parameter_text(id) + " is " + std::to_string(drive.read(id));
}

/// Its value in a drive of this model that has been commissioned for the fieldbus.
inline int32_t commissioned(const Drive& drive, ParameterId id) {
  return ParameterSet(drive.model(), true)[id];
}

inline step::Set recommission(const Drive& drive, ParameterId id) {
  return {id, commissioned(drive, id)};
}

/// "10.01 is 3", or "EXT2 is selected and 10.02 is 1".
inline std::string start_source_of(const Drive& drive) {
  return drive.commands().ext2 ? "EXT2 is selected and " + is_now(drive, parameter::kStart2)
                               : is_now(drive, parameter::kStart1);
}

}  // namespace slot51::sim
