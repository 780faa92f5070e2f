#pragma once

// Every name and number by which the adapter makes itself known. A product replaces them with its
// maker's own.

#include <array>
#include <cstdint>
#include <string_view>

namespace slot51::identity {

inline constexpr std::string_view kVendorName = "slot51";
inline constexpr std::string_view kProductName = "slot51 fieldbus adapter";

inline constexpr std::string_view kVersion = "0.1.0";
/// The same in BCD, as 51.33 shows it.
inline constexpr uint16_t kRevision = 0x010;
inline constexpr std::array<uint8_t, 3> kRevisionDigits{kRevision >> 8, kRevision >> 4 & 0xF,
                                                        kRevision & 0xF};

/// Objects 0x1018 and 0x1009 on EtherCAT and POWERLINK. The product code is the drive's.
inline constexpr uint32_t kCanopenVendorId = 0xB7;
inline constexpr std::string_view kCanopenHardwareVersion = "1.0";

inline constexpr std::string_view kEtherCatModuleName = "RECA-01";
inline constexpr uint16_t kEtherCatModuleType = 135;

inline constexpr std::string_view kPowerlinkModuleName = "REPL-02";
inline constexpr uint16_t kPowerlinkModuleType = 136;
inline constexpr std::string_view kPowerlinkInterfaceDescription = "ABB REPL-02 HW 1.0";

/// The DeviceNet adapter. The vendor ID is the manual's, and the product code the drive's. 51.01's
/// number is ours, and so is the revision, whose parts CIP counts from 1.
inline constexpr std::string_view kDeviceNetModuleName = "RDNA-01";
inline constexpr uint16_t kDeviceNetModuleType = 37;
inline constexpr uint16_t kCipVendorId = 46;
inline constexpr uint8_t kCipMajorRevision = 1;
inline constexpr uint8_t kCipMinorRevision = 1;

/// The PROFIBUS adapter. The ident number is the manual's; 51.01's number is ours.
inline constexpr std::string_view kProfibusModuleName = "RPBA-01";
inline constexpr uint16_t kProfibusModuleType = 1;
inline constexpr uint16_t kProfibusIdentNumber = 0x0812;

/// The adapter for Modbus/TCP and PROFINET. The manuals give 51.01 as text; its number is ours.
inline constexpr std::string_view kEthernetModuleName = "RETA-02";
inline constexpr uint16_t kEthernetModuleType = 132;

/// PROFINET. The vendor and device IDs are those of ABB's GSDML, so that its projects connect.
inline constexpr uint16_t kProfinetVendorId = 0x001A;
inline constexpr uint16_t kProfinetDeviceId = 0x0001;
/// Placeholders, for I&M0 and PNU 964. The date is this version's, and the GSDML's too.
inline constexpr std::string_view kProfinetOrderId = "slot51-RETA-02";
inline constexpr uint16_t kProfinetHardwareRevision = 1;
inline constexpr uint16_t kFirmwareYear = 2026;
inline constexpr uint16_t kFirmwareMonth = 12;
inline constexpr uint16_t kFirmwareDay = 20;

}  // namespace slot51::identity
