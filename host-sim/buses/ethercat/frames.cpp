// What the slave controller does to a frame: the datagram commands and the FMMUs.

#include <algorithm>

#include "host-sim/buses/ethercat/controller.hpp"
#include "host-sim/buses/ethercat/frame.hpp"

namespace slot51::sim::ethercat {
namespace {

constexpr uint16_t kStationAddress = 0x0010;
constexpr uint16_t kStationAlias = 0x0012;
constexpr uint16_t kDlControl = 0x0100;
constexpr uint16_t kAliasEnable = 0x0103;
constexpr uint16_t kWriteOffset = 0x0108;
constexpr uint16_t kMasterEventMask = 0x0200;
constexpr uint16_t kBrokenFrameCount = 0x030C;

constexpr size_t kDatagramHeaderSize = 10;
constexpr size_t kCounterSize = 2;

enum class Addressing : uint8_t { kNone, kPosition, kStation, kBroadcast, kLogical };

struct Command {
  Addressing addressing = Addressing::kNone;
  bool reads = false;
  bool writes = false;
  /// ARMW and FRMW: the slave that is addressed reads, and all others write.
  bool others_write = false;
};

/// After NOP come a read, a write and a read-write for each kind of addressing; then ARMW and FRMW.
Command decode(uint8_t code) {
  if (code >= 1 && code <= 12) {
    return {.addressing = static_cast<Addressing>((code + 2) / 3),
            .reads = code % 3 != 2,
            .writes = code % 3 != 1};
  }
  if (code == 13 || code == 14) {
    return {.addressing = code == 13 ? Addressing::kPosition : Addressing::kStation,
            .reads = true,
            .others_write = true};
  }
  return {};
}

/// What follows the Ethernet header, and the IP and UDP headers if it came that way. Nothing if the
/// frame is not EtherCAT.
std::optional<MutableBytes> payload_of(MutableBytes frame) {
  constexpr uint16_t kVlan = 0x8100;
  constexpr uint16_t kIpv4 = 0x0800;
  constexpr uint8_t kIpv4WithoutOptions = 0x45;
  constexpr uint8_t kUdp = 17;

  ByteReader in(frame);
  in.skip(kEthernetHeaderSize - sizeof(kEtherType));
  uint16_t type = in.be16();
  if (type == kVlan) {
    in.be16();
    type = in.be16();
  }
  if (type == kEtherType) {
    return frame.last(in.remaining());
  }
  const uint8_t version = in.u8();
  in.skip(8);
  const uint8_t protocol = in.u8();
  in.skip(12);  // The rest of the IP header, and the source port.
  const uint16_t port = in.be16();
  in.skip(4);  // The length and the checksum.
  if (!in.ok() || type != kIpv4 || version != kIpv4WithoutOptions || protocol != kUdp ||
      port != kUdpPort) {
    return std::nullopt;
  }
  // A chip cannot redo the UDP checksum, so it clears it.
  ByteWriter(frame.last(in.remaining() + sizeof(uint16_t))).be16(0);
  return frame.last(in.remaining());
}

/// Each datagram whole, or nothing if the last one runs past the end of the frame.
std::optional<std::vector<MutableBytes>> split(MutableBytes payload) {
  constexpr uint16_t kLengthBits = 0x07FF;
  constexpr uint16_t kMoreFollow = 0x8000;
  std::vector<MutableBytes> datagrams;
  ByteReader in(payload);
  for (bool more = true; more;) {
    const MutableBytes rest = payload.last(in.remaining());
    in.skip(6);  // The command, the index and the address.
    const uint16_t length = in.le16();
    in.le16();  // The events.
    in.skip((length & kLengthBits) + kCounterSize);
    if (!in.ok()) {
      return std::nullopt;
    }
    datagrams.push_back(rest.first(rest.size() - in.remaining()));
    more = (length & kMoreFollow) != 0;
  }
  return datagrams;
}

}  // namespace

struct Controller::Datagram {
  MutableBytes bytes;

  uint8_t command() const { return bytes[0]; }
  uint16_t slave() const { return load_le16(&bytes[2]); }
  uint16_t offset() const { return load_le16(&bytes[4]); }
  uint32_t logical_address() const { return load_le32(&bytes[2]); }
  MutableBytes data() const {
    return bytes.subspan(kDatagramHeaderSize, bytes.size() - kDatagramHeaderSize - kCounterSize);
  }

  void step_position() { add(&bytes[2], 1); }
  void count(int accesses) { add(&bytes[bytes.size() - kCounterSize], accesses); }
  void flag_events(uint64_t events) {
    store_le16(&bytes[8], static_cast<uint16_t>(load_le16(&bytes[8]) | events));
  }

 private:
  static void add(uint8_t* field, int amount) {
    store_le16(field, static_cast<uint16_t>(load_le16(field) + amount));
  }
};

bool Controller::process(MutableBytes frame, Instant now) {
  constexpr unsigned kCommandsType = 1;  // In the top four bits of the EtherCAT header.
  const std::optional<MutableBytes> payload = payload_of(frame);
  if (!payload || ByteReader(*payload).le16() >> 12 != kCommandsType) {
    return false;
  }
  // A chip goes by the datagrams' own lengths, and not by the one in the frame's header.
  const auto datagrams = split(payload->subspan(2));
  if (!datagrams) {
    registers_.count(kBrokenFrameCount);
    return false;
  }
  now_ = now;
  clock_.advance(now);
  if ((registers_[kDlControl] & 1) != 0) {
    frame[6] |= 0x02;  // By this bit of the source address, a master tells a reply from its echo.
  }
  for (const MutableBytes bytes : *datagrams) {
    Datagram datagram{bytes};
    datagram.flag_events(events_for(Side::kMaster) & registers_.get(kMasterEventMask, 2));
    execute(datagram);
  }
  return true;
}

void Controller::execute(Datagram& datagram) {
  const Command command = decode(datagram.command());
  const MutableBytes data = datagram.data();
  const std::vector<uint8_t> incoming(data.begin(), data.end());
  bool was_read = false;
  bool was_written = false;

  if (command.addressing == Addressing::kLogical) {
    for (size_t fmmu = 0; command.reads && fmmu < kFmmuCount; ++fmmu) {
      was_read = map_logical(fmmu, datagram, incoming, false) || was_read;
    }
    for (size_t fmmu = 0; command.writes && fmmu < kFmmuCount; ++fmmu) {
      was_written = map_logical(fmmu, datagram, incoming, true) || was_written;
    }
  } else if (command.addressing != Addressing::kNone) {
    const bool broadcast = command.addressing == Addressing::kBroadcast;
    bool addressed = broadcast || datagram.slave() == 0;
    if (command.addressing == Addressing::kStation) {
      addressed = datagram.slave() == registers_.get(kStationAddress, 2) ||
                  ((registers_[kAliasEnable] & 1) != 0 &&
                   datagram.slave() == registers_.get(kStationAlias, 2));
    } else {
      datagram.step_position();
    }
    was_read = addressed && command.reads && read_physical(datagram.offset(), data, broadcast);
    const uint64_t shift = command.reads && command.writes ? registers_.get(kWriteOffset, 2) : 0;
    was_written = (addressed ? command.writes : command.others_write) &&
                  write_physical(static_cast<uint16_t>(datagram.offset() + shift), incoming);
  }
  const int for_a_write = command.reads && command.writes ? 2 : 1;
  datagram.count((was_read ? 1 : 0) + (was_written ? for_a_write : 0));
}

bool Controller::read_physical(uint32_t address, MutableBytes data, bool merge) {
  bool any = false;
  for (uint8_t& byte : data) {
    if (const std::optional<uint8_t> value = read_byte(Side::kMaster, address++)) {
      byte = static_cast<uint8_t>(*value | (merge ? byte : 0));
      any = true;
    }
  }
  return any;
}

bool Controller::write_physical(uint32_t address, Bytes data) {
  bool any = false;
  uint32_t at = address;
  for (const uint8_t byte : data) {
    any = write_byte(Side::kMaster, at++, byte) || any;
  }
  after_write(any ? Written{address, at} : Written{});
  return any;
}

/// Moves the bits that one FMMU and the datagram have in common, a physical byte at a time.
bool Controller::map_logical(size_t fmmu, const Datagram& datagram, Bytes incoming, bool writing) {
  const auto field = [&](size_t offset, size_t size) {
    return registers_.get(kFmmus + kFmmuSize * fmmu + offset, size);
  };
  const uint64_t length = field(4, 2);
  if ((field(12, 1) & 1) == 0 || (field(11, 1) & (writing ? 2U : 1U)) == 0 || length == 0) {
    return false;
  }
  // All of these count bits.
  const uint64_t mapped_first = 8 * field(0, 4) + field(6, 1) % 8;
  const uint64_t mapped_end = 8 * (field(0, 4) + length - 1) + field(7, 1) % 8 + 1;
  const uint64_t physical_first = 8 * field(8, 2) + field(10, 1) % 8;
  const uint64_t data_first = 8 * uint64_t{datagram.logical_address()};
  const uint64_t end = std::min(mapped_end, data_first + 8 * incoming.size());

  const MutableBytes data = datagram.data();
  Written written;
  bool any = false;
  for (uint64_t logical = std::max(mapped_first, data_first); logical < end;) {
    const uint64_t physical = physical_first + logical - mapped_first;
    const auto address = static_cast<uint32_t>(physical / 8);
    const std::optional<uint8_t> stored =
        writing ? std::nullopt : read_byte(Side::kMaster, address);
    unsigned value = 0;
    unsigned mask = 0;
    for (uint64_t bit = physical % 8; bit < 8 && logical < end; ++bit, ++logical) {
      const size_t index = (logical - data_first) / 8;
      const unsigned place = 1U << logical % 8;
      mask |= 1U << bit;
      value |= (incoming[index] & place) != 0 ? 1U << bit : 0;
      if (stored) {
        data[index] = static_cast<uint8_t>((*stored >> bit & 1) != 0 ? data[index] | place
                                                                     : data[index] & ~place);
      }
    }
    if (writing && write_byte(Side::kMaster, address, static_cast<uint8_t>(value),
                              static_cast<uint8_t>(mask))) {
      written = {any ? written.first : address, address + 1};
      any = true;
    }
    any = any || stored;
  }
  after_write(written);
  return any;
}

}  // namespace slot51::sim::ethercat
