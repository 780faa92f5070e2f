#pragma once

// Which channel error a drive's fault is. The GSDML's texts are written from this table too.

#include <array>
#include <cstdint>

namespace slot51::profinet {

/// PROFIdrive's channel error types.
enum class ChannelError : uint16_t {
  kNone = 0,
  kRemoteMismatch = 0x8001,  ///< PROFINET's own: the port has the wrong neighbour.
  kMicrocontroller = 0x9000,
  kMains,
  kLowVoltage,
  kDcOvervoltage,
  kPowerElectronics,
  kOvertemperature,
  kEarth,
  kMotorOverload,
  kFieldbus,
  kSafety,
  kFeedback,
  kInternalCommunication,
  kInfeed,
  kBrakeResistor,
  kLineFilter,
  kExternal,
  kTechnology,
  kEngineering,
  kOther,
};

/// The drive's fault codes (DRIVECOM codes) from `first` to `last` are one channel error.
struct FaultRange {
  uint16_t first;
  uint16_t last;
  ChannelError error;
};

/// Table 22 of the RETA-02 manual. Every other fault is kOther.
inline constexpr auto kFaultRanges = std::to_array<FaultRange>({
    {0x2211, 0x2212, ChannelError::kPowerElectronics},
    {0x2300, 0x2300, ChannelError::kPowerElectronics},
    {0x2310, 0x2310, ChannelError::kPowerElectronics},
    {0x2312, 0x2312, ChannelError::kPowerElectronics},
    {0x2330, 0x2330, ChannelError::kEarth},
    {0x2340, 0x2340, ChannelError::kPowerElectronics},
    {0x3130, 0x3130, ChannelError::kLowVoltage},
    {0x3210, 0x3211, ChannelError::kMains},
    {0x3220, 0x3220, ChannelError::kLowVoltage},
    {0x3381, 0x3381, ChannelError::kPowerElectronics},
    {0x4110, 0x4110, ChannelError::kOvertemperature},
    {0x4210, 0x4210, ChannelError::kOvertemperature},
    {0x4280, 0x4280, ChannelError::kOvertemperature},
    {0x4310, 0x4310, ChannelError::kOvertemperature},
    {0x5210, 0x5210, ChannelError::kFeedback},
    {0x5410, 0x5410, ChannelError::kPowerElectronics},
    {0x5441, 0x5442, ChannelError::kPowerElectronics},
    {0x5481, 0x5482, ChannelError::kPowerElectronics},
    {0x6000, 0x6000, ChannelError::kMicrocontroller},
    {0x6010, 0x6010, ChannelError::kMicrocontroller},
    {0x6100, 0x6100, ChannelError::kMicrocontroller},
    {0x6306, 0x630F, ChannelError::kMicrocontroller},
    {0x6320, 0x6320, ChannelError::kMicrocontroller},
    {0x7110, 0x7114, ChannelError::kPowerElectronics},
    {0x7121, 0x7122, ChannelError::kMotorOverload},
    {0x7500, 0x7500, ChannelError::kInternalCommunication},
    {0x7510, 0x7510, ChannelError::kInternalCommunication},
    {0x7520, 0x7520, ChannelError::kInternalCommunication},
    {0x9000, 0x9000, ChannelError::kExternal},
});

ChannelError channel_error(uint16_t drivecom);

}  // namespace slot51::profinet
