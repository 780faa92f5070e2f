#include "protocols/profinet/endpoint_mapper.hpp"

#include "protocols/profinet/nameplate.hpp"

namespace slot51::profinet::rpc {
namespace {

struct Endpoint {
  Uuid object;
  Uuid interface;
  uint16_t version = 0;
};

constexpr std::array<Endpoint, 2> kEndpoints{{
    {kDeviceObject, kDeviceInterface, kInterfaceVersion},
    {{}, kMapperInterface, 3},
}};

enum Outcome : uint32_t { kSuccess = 0, kNotRegistered = 0x16C9A0D6 };
enum Inquiry : uint8_t { kByInterface = 1, kByObject = 2 };
enum Protocol : uint8_t { kUdp = 0x08, kIp = 0x09, kConnectionless = 0x0A, kSyntax = 0x0D };

/// A caller passes the handle of one response to its next call. Ours has the index of the next
/// entry in its last byte, so the device need not remember callers.
constexpr size_t kHandleSize = 20;
constexpr uint32_t kAnnotationSize = 64;
constexpr uint32_t kTowerSize = 75;
constexpr uint32_t kTowerPointer = 3;  ///< Any number but 0 would do.

// A "tower" says how to reach a server. It has five floors, each a key and a value behind their
// sizes, and is little-endian in any packet, but for the port and the address. These are the bytes
// before the interface, and those between its version and the address.
// clang-format off
constexpr auto kTowerHead = std::to_array<uint8_t>({5, 0,  19, 0, kSyntax});
constexpr auto kTowerTail = std::to_array<uint8_t>({
    2, 0, 0, 0,  // The interface's minor version.
    19, 0, kSyntax, 0x04, 0x5D, 0x88, 0x8A, 0xEB, 0x1C, 0xC9, 0x11,
                    0x9F, 0xE8, 0x08, 0x00, 0x2B, 0x10, 0x48, 0x60, 2, 0,  2, 0, 0, 0,  // NDR 2.0.
    1, 0, kConnectionless,  2, 0, 0, 0,
    1, 0, kUdp,             2, 0, kPort >> 8, kPort & 0xFF,
    1, 0, kIp,              4, 0});
// clang-format on

struct LookUp {
  uint32_t inquiry = 0;
  Uuid object;
  Uuid interface;
  uint8_t first_index = 0;
  uint32_t most_entries = 0;

  bool matches(const Endpoint& endpoint) const {
    return ((inquiry & kByInterface) == 0 || endpoint.interface == interface) &&
           ((inquiry & kByObject) == 0 || endpoint.object == object);
  }
};

Result<LookUp, ParseError> parse_look_up(NdrReader in) {
  LookUp look_up;
  look_up.inquiry = in.u32();
  // Each UUID is behind a pointer, and is left out if that is null.
  if (in.u32() != 0) {
    look_up.object = in.uuid();
  }
  if (in.u32() != 0) {
    look_up.interface = in.uuid();
    in.skip(4);  // Its version: there is only one of each interface.
  }
  in.skip(4);  // How to compare versions.
  in.skip(kHandleSize - 1);
  look_up.first_index = in.u8();
  look_up.most_entries = in.u32();
  if (!in.ok()) {
    return ParseError::kTruncated;
  }
  return look_up;
}

/// Up to the entries.
void write_look_up_head(NdrWriter& out, uint8_t next_index, uint32_t entries, uint32_t capacity) {
  out.fill(kHandleSize - 1);
  out.u8(next_index);
  out.u32(entries);
  out.array_bounds(capacity, entries);
}

void write_entry(NdrWriter& out, const Endpoint& endpoint, uint32_t address) {
  out.uuid(endpoint.object);
  out.u32(kTowerPointer);
  out.u32(0);  // The index of the annotation's first character.
  out.u32(kAnnotationSize);
  write_annotation(out);
  out.u8(0);
  out.u32(kTowerSize);  // Once as the tower's own field, and once as the size of its array.
  out.u32(kTowerSize);
  out.put(kTowerHead);
  write_uuid(out, endpoint.interface, std::endian::little);
  out.le16(endpoint.version);
  out.put(kTowerTail);
  out.be32(address);
  align_to_4(out);
}

void answer(NdrWriter& out, const LookUp& look_up, uint32_t address) {
  for (size_t index = look_up.first_index; index < kEndpoints.size(); ++index) {
    if (look_up.most_entries != 0 && look_up.matches(kEndpoints[index])) {
      write_look_up_head(out, narrow<uint8_t>(index + 1), 1, look_up.most_entries);
      write_entry(out, kEndpoints[index], address);
      out.u32(kSuccess);
      return;
    }
  }
  write_look_up_head(out, 0, 0, look_up.most_entries);
  out.u32(kNotRegistered);
}

}  // namespace

bool map_endpoints(MapperOperation operation, NdrReader in, NdrWriter& out, uint32_t address) {
  if (operation == MapperOperation::kFreeHandle) {
    in.skip(kHandleSize);
    out.fill(kHandleSize);
    out.u32(kSuccess);
    return in.ok();
  }
  const auto look_up = parse_look_up(in);
  if (look_up) {
    answer(out, *look_up, address);
  }
  return static_cast<bool>(look_up);
}

}  // namespace slot51::profinet::rpc
