#pragma once

// The requests and responses of an SDO transfer as plain values, and the eight bytes in which
// CiA 301 codes them. CANopen sends those bytes as they are, and CoE may put more data behind them.
// POWERLINK has a coding of its own.

#include <optional>

#include "hal/support/bytes.hpp"
#include "protocols/cia301/row.hpp"

namespace slot51::cia301 {

/// The first five are numbered as CiA 301's client command specifiers. A download is a write.
enum class SdoCommand : uint8_t {
  kDownloadSegment,
  kInitiateDownload,
  kInitiateUpload,
  kUploadSegment,
  kAbort,
  kUnknown,  ///< Block transfers among them.
};

struct SdoRequest {
  SdoCommand command = SdoCommand::kUnknown;
  Address address{};  ///< A segment has none.
  /// A segment's. A transport that numbers its frames itself leaves it out.
  std::optional<bool> toggle{};
  // The rest is for downloads.
  std::optional<uint32_t> size{};  ///< Of the whole value, if the initiate indicates it.
  Bytes data{};
  bool last = false;  ///< No segment follows.
};

struct SdoResponse {
  /// That of the request which it answers, or kAbort.
  SdoCommand command = SdoCommand::kAbort;
  Address address{};
  Abort abort = Abort::kNone;
  bool toggle = false;
  // The rest is for uploads.
  uint32_t size = 0;  ///< Of the whole value.
  Bytes data{};
  bool expedited = false;
  bool last = false;  ///< No segment follows.
};

/// The most data that each kind of upload response can carry on a transport.
struct SdoRoom {
  size_t expedited = 4;
  size_t initiate = 0;  ///< One that is not expedited.
  size_t segment = 7;
};

inline constexpr size_t kSdoMessageSize = 8;

/// Any eight bytes are a request. Its data stays in `message`.
SdoRequest parse_sdo_request(std::span<const uint8_t, kSdoMessageSize> message);
/// Writes eight bytes, or more if the response was made for more room than CiA 301's.
void put_sdo_response(ByteWriter& out, const SdoResponse& response);

}  // namespace slot51::cia301
