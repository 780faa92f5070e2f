#pragma once

// What the services of CANopen over EtherCAT (CoE) have in common. ETG.1000.6 defines them.

#include "hal/support/bytes.hpp"
#include "protocols/cia301/abort.hpp"

namespace slot51::ethercat {

/// In the top four bits of a CoE header. 4 to 7 are PDOs by mailbox, which this slave lacks.
enum class Service : uint8_t {
  kEmergency = 1,
  kSdoRequest,
  kSdoResponse,
  kSdoInformation = 8,
};

inline constexpr size_t kCoeHeaderSize = 2;
inline constexpr unsigned kServiceShift = 12;

inline void put_header(ByteWriter& out, Service service) {
  out.le16(static_cast<uint16_t>(static_cast<unsigned>(service) << kServiceShift));
}

/// The abort codes that EtherCAT adds to those of CiA 301.
inline constexpr cia301::Abort kCountNotZero{0x06010003};
inline constexpr cia301::Abort kNoCompleteAccess{0x06010004};

/// The details of a mailbox error reply.
enum class MailboxError : uint8_t {
  kUnsupportedProtocol = 2,
  kInvalidChannel,
  kUnsupportedService,
  kInvalidHeader,
  kTooShort,
  kInvalidSize = 8,
};

/// How far a service has come with its request.
enum class Progress : uint8_t {
  kWorking,  ///< It is polled again. It has told the pass when.
  kDone,
  kRefused,  ///< It is done, and its reply is an error.
};

}  // namespace slot51::ethercat
