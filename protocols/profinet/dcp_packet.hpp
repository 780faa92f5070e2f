#pragma once

// The frames of DCP, the Discovery and Configuration Protocol. A header is followed by blocks, each
// an option, a length and a value, padded to an even size.

#include "hal/support/fixed_vector.hpp"
#include "protocols/ip/plan.hpp"
#include "protocols/profinet/wire.hpp"

namespace slot51::profinet::dcp {

inline constexpr hal::MacAddress kIdentifyGroup{0x01, 0x0E, 0xCF, 0x00, 0x00, 0x00};

/// In an Identify or a Set, and in a Get. A longer request would hold up cyclic data.
inline constexpr size_t kMaxBlocks = 12;
inline constexpr size_t kMaxOptions = 32;

enum class Service : uint8_t { kGet = 3, kSet = 4, kIdentify = 5 };
enum class ServiceType : uint8_t { kRequest = 0, kSuccess = 1, kUnsupported = 5 };

/// An option in the high byte, and its suboption in the low one.
enum class Option : uint16_t {
  kMac = 0x0101,
  kAddress = 0x0102,
  kType = 0x0201,
  kName = 0x0202,
  kDeviceId = 0x0203,
  kRole = 0x0204,
  kOptions = 0x0205,
  kAlias = 0x0206,
  kInstance = 0x0207,
  kStart = 0x0501,
  kEnd = 0x0502,
  kSignal = 0x0503,
  kResponse = 0x0504,
  kFactorySettings = 0x0505,
  kResetToFactory = 0x0506,
  kAll = 0xFFFF,
};

enum class BlockError : uint8_t {
  kNone = 0,
  kOptionUnsupported = 1,
  kSuboptionUnsupported = 2,
  kNotSet = 3,
  kResource = 4,
  kLocalReasons = 5,
  kInOperation = 6,
};

/// In front of each value of a response. Only the IP address has another than kNone.
enum class BlockInfo : uint16_t { kNone = 0, kAddressSet = 1, kAddressByDhcp = 2 };

struct Packet {
  Service service{};
  uint16_t delay_factor = 0;  ///< Of an Identify: in how many steps its responses may be spread.
  uint32_t xid = 0;           ///< The transaction, which the response repeats.
  Bytes data;
};

struct Block {
  Option option{};
  Bytes value;
};

using Blocks = FixedVector<Block, kMaxBlocks>;
using Options = FixedVector<Option, kMaxOptions>;

/// The value of a Set's block.
struct Setting {
  uint16_t qualifier = 0;
  Bytes value;

  bool permanent() const { return (qualifier & 1U) != 0; }
  /// Of Option::kResetToFactory.
  uint16_t reset_mode() const { return qualifier >> 1; }
};

/// kBadValue if it is no request, whatever else is wrong with it.
Result<Packet, ParseError> parse_request(Bytes payload);
/// The data of an Identify or a Set, which has at least one.
Result<Blocks, ParseError> parse_blocks(Bytes data);
/// The data of a Get, which has at least one.
Result<Options, ParseError> parse_options(Bytes data);
Result<Setting, ParseError> parse_setting(Bytes value);
/// An address, mask and gateway that are fit to use; or, for the address 0.0.0.0, an empty plan.
Result<ip::Plan, ParseError> parse_ip_suite(Bytes value);

/// Up to the length of its data.
void write_response_header(ByteWriter& out, Service service, ServiceType type, uint32_t xid);
void write_value(ByteWriter& out, Option option, BlockInfo info, Bytes value);
/// How the Set of an option went, or why it cannot be got.
void write_outcome(ByteWriter& out, Option option, BlockError error);
/// The error for an option that the device lacks.
BlockError unsupported(Option option);

}  // namespace slot51::profinet::dcp
