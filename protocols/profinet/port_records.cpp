#include "protocols/profinet/port_records.hpp"

#include "protocols/profinet/block.hpp"

namespace slot51::profinet {
namespace {

using Peer = PortRecords::Peer;

enum Index : uint16_t {
  kPortDataReal = 0x802A,
  kPortDataCheck = 0x802B,
  kPortDataAdjust = 0x802F,
  kInterfaceAdjust = 0x8071,
  kInterfaceDataReal = 0x8080,
};

enum LinkState : uint8_t { kUp = 1, kDown = 2 };

constexpr uint32_t kCopper = 1;
constexpr uint32_t kLldpBoundary = 0x1;       ///< In PeerToPeerBoundary.
constexpr uint32_t kNamesOfProfinet23 = 0x1;  ///< In MultipleInterfaceMode.
constexpr size_t kMostPadding = 3;

struct PortAdjustment {
  bool fixed_rate = false;
  bool silent = false;
};

std::string_view read_counted(ByteReader& in) { return text_of(in.take(in.u8())); }

void write_counted(ByteWriter& out, std::string_view text) {
  out.u8(narrow<uint8_t>(text.size()));
  write_text(out, text);
}

/// The blocks within PDPortDataCheck or PDPortDataAdjust.
Result<Bytes, ParseError> parse_port_record(Bytes record, BlockType type) {
  ByteReader in(record);
  const auto block = parse_block(in);
  if (!block || !in.finished()) {
    return ParseError::kBadLength;
  }
  ByteReader body(block->body);
  body.skip(6);  // Padding, and the slot and subslot once more.
  if (!body.ok() || block->type != type) {
    return ParseError::kBadValue;
  }
  return body.take_rest();
}

/// The neighbour that it names, if any. Its other checks are taken, but not evaluated.
Result<std::optional<Peer>, ParseError> parse_port_check(Bytes record) {
  const auto blocks = parse_port_record(record, BlockType::kPortDataCheck);
  if (!blocks) {
    return blocks.error();
  }
  std::optional<Peer> peer;
  for (ByteReader in(*blocks); in.remaining() > kMostPadding;) {
    const auto block = parse_block(in);
    if (!block) {
      return ParseError::kTruncated;
    }
    ByteReader body(block->body);
    if (block->type == BlockType::kCheckPeers && body.u8() != 0) {  // The number of peers.
      peer = Peer{.port = read_counted(body), .station = read_counted(body)};
    }
    if (!body.ok()) {
      return ParseError::kTruncated;
    }
  }
  return peer;
}

// The boundaries other than LLDP's are about forwarding, which a device with one port does not do.
Result<PortAdjustment, ParseError> parse_port_adjust(Bytes record) {
  const auto blocks = parse_port_record(record, BlockType::kPortDataAdjust);
  if (!blocks) {
    return blocks.error();
  }
  PortAdjustment adjustment;
  for (ByteReader in(*blocks); in.remaining() > kMostPadding;) {
    const auto block = parse_block(in);
    if (!block) {
      return ParseError::kTruncated;
    }
    ByteReader body(block->body);
    body.skip(2);  // Padding.
    ByteReader value(body.take(4));
    if (!body.ok()) {
      return ParseError::kTruncated;
    }
    bool possible = true;
    if (block->type == BlockType::kAdjustMauType) {
      adjustment.fixed_rate = true;
      possible = MauType{value.be16()} == MauType::k100Full;
    } else if (block->type == BlockType::kAdjustLinkState) {
      value.skip(1);  // The port's state, before the link's.
      possible = value.u8() == kUp;
    } else if (block->type == BlockType::kAdjustPeerToPeerBoundary) {
      adjustment.silent |= (value.be32() & kLldpBoundary) != 0;
    }
    if (!possible) {
      return ParseError::kBadValue;
    }
  }
  return adjustment;
}

/// Whether it asks for LLDP's legacy names.
Result<bool, Status> parse_interface_adjust(Bytes record) {
  ByteReader in(record);
  const BlockType type{in.be16()};
  in.skip(6);  // The block's length and version, and padding.
  const uint32_t mode = in.be32();
  if (!in.finished()) {
    return Status::kWriteLength;
  }
  if (type != BlockType::kInterfaceAdjust) {
    return Status::kInvalidParameter;
  }
  return (mode & kNamesOfProfinet23) == 0;
}

/// A block that holds the records of one submodule.
void write_group(ByteWriter& out, const Submodule& submodule, std::invocable auto write_records) {
  write_block(out, BlockType::kMultipleBlockHeader, [&] {
    out.be16(0);  // Padding.
    write_subslot_address(out, submodule.address);
    write_records();
  });
}

}  // namespace

void PortRecords::close() {
  peer_.reset();
  port_check_.assign({});
  port_adjust_.assign({});
  interface_adjust_.assign({});
  lldp_.use({.legacy_names = lldp_.options().legacy_names, .silent = false});
  if (rate_adjusted_) {
    rate_adjusted_ = false;
    lldp_.reset_rate();
  }
}

Status PortRecords::write(const Submodule& submodule, uint16_t index, Bytes record) {
  if (submodule.role == Role::kPort && index == kPortDataCheck) {
    return write_port_check(record);
  }
  if (submodule.role == Role::kPort && index == kPortDataAdjust) {
    return write_port_adjust(record);
  }
  if (submodule.role == Role::kInterface && index == kInterfaceAdjust) {
    return write_interface_adjust(record);
  }
  return Status::kInvalidIndex;
}

Status PortRecords::write_port_check(Bytes record) {
  if (record.size() > port_check_.kCapacity) {
    return Status::kWriteLength;
  }
  if (!parse_port_check(record)) {
    return Status::kInvalidParameter;
  }
  port_check_.assign(record);
  peer_ = *parse_port_check(port_check_.bytes());  // Again, so that its texts are in the copy.
  return Status::kOk;
}

Status PortRecords::write_port_adjust(Bytes record) {
  if (record.size() > port_adjust_.kCapacity) {
    return Status::kWriteLength;
  }
  const auto adjustment = parse_port_adjust(record);
  if (!adjustment) {
    return Status::kInvalidParameter;
  }
  port_adjust_.assign(record);
  lldp_.use({.legacy_names = lldp_.options().legacy_names, .silent = adjustment->silent});
  if (adjustment->fixed_rate) {
    rate_adjusted_ = true;
    lldp_.set_rate(hal::LinkRate::k100Full);
  }
  return Status::kOk;
}

Status PortRecords::write_interface_adjust(Bytes record) {
  const auto legacy_names = parse_interface_adjust(record);
  if (!legacy_names) {
    return legacy_names.error();
  }
  interface_adjust_.assign(record);
  lldp_.use({.legacy_names = *legacy_names, .silent = lldp_.options().silent});
  return Status::kOk;
}

Status PortRecords::read(const Submodule& submodule, uint16_t index, ByteWriter& out) const {
  const bool port = submodule.role == Role::kPort;
  const bool interface = submodule.role == Role::kInterface;
  if (port && index == kPortDataReal) {
    read_port(out);
  } else if (port && index == kPortDataCheck) {
    out.put(port_check_.bytes());
  } else if (port && index == kPortDataAdjust) {
    out.put(port_adjust_.bytes());
  } else if (interface && index == kInterfaceDataReal) {
    read_interface(out);
  } else if (interface && index == kInterfaceAdjust) {
    out.put(interface_adjust_.bytes());
  } else {
    return Status::kInvalidIndex;
  }
  return Status::kOk;
}

void PortRecords::read_real_data(ByteWriter& out) const {
  write_group(out, kInterface, [&] { read_interface(out); });
  write_group(out, kPort, [&] { read_port(out); });
}

void PortRecords::read_expected_data(ByteWriter& out) const {
  if (!interface_adjust_.bytes().empty()) {
    write_group(out, kInterface, [&] { out.put(interface_adjust_.bytes()); });
  }
  if (!port_check_.bytes().empty() || !port_adjust_.bytes().empty()) {
    write_group(out, kPort, [&] {
      out.put(port_adjust_.bytes());
      out.put(port_check_.bytes());
    });
  }
}

void PortRecords::read_interface(ByteWriter& out) const {
  write_block(out, BlockType::kInterfaceDataReal, [&] {
    write_counted(out, station_.name());
    align_to_4(out);
    out.put(station_.mac());
    align_to_4(out);
    station_.write_ip_suite(out);
  });
}

void PortRecords::read_port(ByteWriter& out) const {
  const Neighbour& neighbour = lldp_.neighbour();
  write_block(out, BlockType::kPortDataReal, [&] {
    align_to_4(out);
    out.be16(kPort.address.slot);
    out.be16(kPort.address.subslot);
    write_counted(out, kPortName);
    out.u8(neighbour.present() ? 1 : 0);
    align_to_4(out);
    if (neighbour.present()) {
      write_counted(out, neighbour.port());
      write_counted(out, neighbour.station());
      align_to_4(out);
      out.be32(0);  // The line delay is not measured.
      out.put(neighbour.mac);
      align_to_4(out);
    }
    out.be16(static_cast<uint16_t>(lldp_.mau_type()));
    align_to_4(out);
    out.be32(0);  // No domain boundary.
    out.be32(0);  // No multicast boundary.
    out.be16(lldp_.link_up() ? kUp : kDown);
    align_to_4(out);
    out.be32(kCopper);
  });
}

Mismatch PortRecords::mismatch() const {
  const Neighbour& neighbour = lldp_.neighbour();
  if (!peer_) {
    return Mismatch::kNone;
  }
  if (!neighbour.present()) {
    return Mismatch::kNoPeer;
  }
  if (peer_->station != neighbour.station()) {
    return Mismatch::kPeerStation;
  }
  return peer_->port == neighbour.port() ? Mismatch::kNone : Mismatch::kPeerPort;
}

}  // namespace slot51::profinet
