#include "protocols/profinet/dcp_packet.hpp"

namespace slot51::profinet::dcp {

Result<Packet, ParseError> parse_request(Bytes payload) {
  ByteReader in(payload);
  Packet packet;
  packet.service = Service{in.u8()};
  if (ServiceType{in.u8()} != ServiceType::kRequest) {
    return ParseError::kBadValue;
  }
  packet.xid = in.be32();
  packet.delay_factor = in.be16();
  packet.data = in.take(in.be16());
  if (!in.ok()) {
    return ParseError::kTruncated;
  }
  return packet;
}

Result<Blocks, ParseError> parse_blocks(Bytes data) {
  ByteReader in(data);
  Blocks blocks;
  do {
    const Block block{.option = Option{in.be16()}, .value = in.take(in.be16())};
    if (!in.ok()) {
      return ParseError::kTruncated;
    }
    if (!blocks.push_back(block)) {
      return ParseError::kBadLength;
    }
    if (in.remaining() != 0) {  // Some tools leave the last block's padding out.
      in.skip(block.value.size() % 2);
    }
  } while (in.remaining() != 0);
  return blocks;
}

Result<Options, ParseError> parse_options(Bytes data) {
  ByteReader in(data);
  Options options;
  do {
    if (!options.push_back(Option{in.be16()})) {
      return ParseError::kBadLength;
    }
  } while (in.remaining() != 0);
  if (!in.ok()) {
    return ParseError::kTruncated;
  }
  return options;
}

Result<Setting, ParseError> parse_setting(Bytes value) {
  ByteReader in(value);
  const Setting setting{.qualifier = in.be16(), .value = in.take_rest()};
  if (!in.ok()) {
    return ParseError::kTruncated;
  }
  return setting;
}

Result<ip::Plan, ParseError> parse_ip_suite(Bytes value) {
  ByteReader in(value);
  const ip::Plan plan{.source = ip::Plan::Source::kStored,
                      .address = in.be32(),
                      .mask = in.be32(),
                      .gateway = in.be32()};
  if (!in.finished()) {
    return ParseError::kBadLength;
  }
  if (plan.address == 0 && plan.gateway == 0) {
    return ip::Plan{};
  }
  if (plan.mask == 0 || ip::flaw_in(plan) != nullptr) {
    return ParseError::kBadValue;
  }
  return plan;
}

void write_response_header(ByteWriter& out, Service service, ServiceType type, uint32_t xid) {
  out.u8(static_cast<uint8_t>(service));
  out.u8(static_cast<uint8_t>(type));
  out.be32(xid);
  out.be16(0);  // Only a request has a delay factor.
}

void write_value(ByteWriter& out, Option option, BlockInfo info, Bytes value) {
  out.be16(static_cast<uint16_t>(option));
  out.be16(narrow<uint16_t>(sizeof(info) + value.size()));
  out.be16(static_cast<uint16_t>(info));
  out.put(value);
  out.fill(value.size() % 2);
}

void write_outcome(ByteWriter& out, Option option, BlockError error) {
  out.be16(static_cast<uint16_t>(Option::kResponse));
  out.be16(sizeof(option) + sizeof(error));
  out.be16(static_cast<uint16_t>(option));
  out.u8(static_cast<uint8_t>(error));
  out.u8(0);  // Padding.
}

BlockError unsupported(Option option) {
  enum : uint8_t { kIp = 1, kDeviceProperties = 2, kControl = 5 };
  const unsigned high = static_cast<uint16_t>(option) >> 8;
  const bool known = high == kIp || high == kDeviceProperties || high == kControl;
  return known ? BlockError::kSuboptionUnsupported : BlockError::kOptionUnsupported;
}

}  // namespace slot51::profinet::dcp
