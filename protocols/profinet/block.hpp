#pragma once

// Calls, records and alarms are made of blocks. A block is its type, its length, its version and a
// body, all big-endian.

#include <concepts>

#include "protocols/profinet/status.hpp"
#include "protocols/profinet/wire.hpp"

namespace slot51::profinet {

enum class BlockType : uint16_t {
  kAlarmNotificationHigh = 0x0001,
  kAlarmNotificationLow = 0x0002,
  kWriteHeader = 0x0008,
  kReadHeader = 0x0009,
  kDiagnosisData = 0x0010,
  kExpectedIdentification = 0x0012,
  kRealIdentification = 0x0013,
  kSubstituteValue = 0x0014,
  kInputDataObject = 0x0015,
  kOutputDataObject = 0x0016,
  kArData = 0x0018,
  kLogBookData = 0x0019,
  kApiData = 0x001A,
  kIm0 = 0x0020,  ///< I&M1 to I&M4 follow it.
  kIm0FilterSubmodule = 0x0030,
  kIm0FilterDevice = 0x0032,

  kAr = 0x0101,
  kIocr = 0x0102,
  kAlarmCr = 0x0103,
  kExpectedSubmodule = 0x0104,
  kArRpc = 0x0107,
  kPrmEnd = 0x0110,
  kApplicationReady = 0x0112,
  kRelease = 0x0114,

  kPortDataCheck = 0x0200,
  kPortDataAdjust = 0x0202,
  kCheckPeers = 0x020A,
  kAdjustMauType = 0x020E,
  kPortDataReal = 0x020F,
  kAdjustLinkState = 0x021B,
  kAdjustPeerToPeerBoundary = 0x0224,
  kInterfaceDataReal = 0x0240,
  kInterfaceAdjust = 0x0250,
  kMultipleBlockHeader = 0x0400,

  kModuleDiff = 0x8104,
  kArServer = 0x8106,
};

/// The block that answers, or acknowledges, one of this type.
constexpr BlockType response_to(BlockType request) {
  return static_cast<BlockType>(static_cast<uint16_t>(request) | 0x8000U);
}

enum class BlockVersion : uint16_t { k1_0 = 0x0100, k1_1 = 0x0101 };

inline constexpr size_t kBlockHeaderSize = 6;

struct Block {
  BlockType type{};
  BlockVersion version{};
  Bytes body;
};

/// A block that is longer than what is left, or too short to have a version.
struct TruncatedBlock {
  BlockType type{};
};

/// Takes the next block from `in`.
Result<Block, TruncatedBlock> parse_block(ByteReader& in);
/// The error for a request's block that is not of version 1.0, or kOk.
Status check_version(const Block& block, RequestBlock kind);
/// Takes the next block of a request, which must have this type and size, and returns its body.
Result<Bytes, Status> parse_fixed_block(ByteReader& in, BlockType type, size_t body_size,
                                        RequestBlock kind);

/// Writes a block around what `write_body` writes to `out`.
void write_block(ByteWriter& out, BlockType type, BlockVersion version,
                 std::invocable auto write_body) {
  out.be16(static_cast<uint16_t>(type));
  LengthField length(out);
  out.be16(static_cast<uint16_t>(version));
  write_body();
  length.finish();
}

void write_block(ByteWriter& out, BlockType type, std::invocable auto write_body) {
  write_block(out, type, BlockVersion::k1_0, write_body);
}

}  // namespace slot51::profinet
