#include "protocols/profinet/lldp.hpp"

#include <concepts>

#include "protocols/profinet/nameplate.hpp"

namespace slot51::profinet {
namespace {

constexpr Delay kInterval = 5s;
constexpr uint16_t kTimeToLiveS = 20;

// A frame is a list of TLVs: seven bits of type, nine of length, and the value.
constexpr unsigned kLengthBits = 9;
enum class Tlv : uint8_t {
  kEnd = 0,
  kChassisId = 1,
  kPortId = 2,
  kTimeToLive = 3,
  kManagementAddress = 8,
  kOrganisation = 127,
};

enum IdSubtype : uint8_t { kPortMac = 3, kChassisMac = 4, kLocallyAssigned = 7 };
enum AddressFamily : uint8_t { kIpV4 = 1, kIeee802 = 6 };
constexpr uint8_t kByInterfaceIndex = 2;

// An organisation's three bytes, and its subtype.
constexpr uint32_t kProfinetPortStatus = 0x000ECF02;
constexpr uint32_t kProfinetChassisMac = 0x000ECF05;
constexpr uint32_t kIeeeMacPhy = 0x00120F01;

enum Negotiation : uint8_t { kSupported = 1, kEnabled = 2 };
/// 10 and 100 Mbit/s, each at half and full duplex.
constexpr uint16_t kAdvertisedRates = 0x6C00;

struct Id {
  bool is_mac = false;
  Bytes value;
};

/// The three TLVs with which every frame begins.
struct Advertisement {
  Id chassis;
  Id port;
  uint16_t time_to_live_s = 0;
};

Bytes take_tlv(ByteReader& in, Tlv type) {
  const uint16_t header = in.be16();
  if (header >> kLengthBits != static_cast<uint8_t>(type)) {
    in.fail();
  }
  return in.take(header % (1U << kLengthBits));
}

Id take_id(ByteReader& in, Tlv type, IdSubtype mac_subtype) {
  ByteReader id(take_tlv(in, type));
  return {.is_mac = id.u8() == mac_subtype, .value = id.take_rest()};
}

Result<Advertisement, ParseError> parse_advertisement(Bytes payload) {
  ByteReader in(payload);
  const Id chassis = take_id(in, Tlv::kChassisId, kChassisMac);
  const Id port = take_id(in, Tlv::kPortId, kPortMac);
  ByteReader time_to_live(take_tlv(in, Tlv::kTimeToLive));
  const uint16_t seconds = time_to_live.be16();
  if (chassis.value.empty() || port.value.empty() || !time_to_live.finished()) {
    return ParseError::kBadLength;
  }
  return Advertisement{chassis, port, seconds};
}

void write_tlv(ByteWriter& out, Tlv type, std::invocable auto write_value) {
  LengthField length(out);
  write_value();
  SLOT51_ASSERT(length.so_far() < 1U << kLengthBits);
  length.finish(static_cast<uint16_t>(static_cast<unsigned>(type) << kLengthBits));
}

/// As 02-51-00-00-00-01.
void write_mac_as_text(ByteWriter& out, Bytes mac) {
  for (size_t index = 0; index < mac.size() && out.ok(); ++index) {
    if (index != 0) {
      out.u8('-');
    }
    write_hex(out, mac[index], 2);
  }
}

void write_id_as_text(ByteWriter& out, const Id& id) {
  if (id.is_mac) {
    write_mac_as_text(out, id.value);
  } else {
    out.put(id.value);
  }
}

/// Returns the size of the port's name in it. Since PROFINET 2.3 the port ID is the whole alias.
size_t write_alias(ByteWriter& out, const Advertisement& neighbour) {
  write_id_as_text(out, neighbour.port);
  const size_t port_size = std::min(text_of(out.written()).find('.'), out.size());
  if (port_size == out.size()) {
    out.u8('.');
    write_id_as_text(out, neighbour.chassis);
  }
  return port_size;
}

}  // namespace

void Lldp::receive(const Frame& frame) {
  if (!same_mac(frame.to, kNearestBridge) || same_mac(frame.from, station_.mac())) {
    return;
  }
  const auto advertisement = parse_advertisement(frame.payload);
  std::array<uint8_t, decltype(Neighbour::alias)::kCapacity> buffer;
  ByteWriter alias(buffer);
  const size_t port_size = advertisement ? write_alias(alias, *advertisement) : 0;
  if (!advertisement || !alias.ok()) {
    station_.count(Counter::kMalformedFrames);
    return;
  }
  neighbour_.port_size = narrow<uint8_t>(port_size);
  std::ranges::copy(frame.from, neighbour_.mac.begin());
  neighbour_.alias.assign(text_of(alias.written()));
  neighbour_until_ = station_.pass().now() + std::chrono::seconds{advertisement->time_to_live_s};
}

void Lldp::poll() {
  Pass& pass = station_.pass();
  if (pass.now() >= neighbour_until_ || !link_up()) {
    neighbour_.alias.clear();
  } else {
    pass.wake_by(neighbour_until_);
  }
  const uint32_t address = station_.ip().address();
  if (!link_up() || options_.silent) {
    announce();  // As soon as it can send again.
  } else if (!pass.runs(interval_) || told_address_ != address) {
    told_address_ = address;
    pass.start(interval_, kInterval);
    send();
  }
}

void Lldp::use(const Options& options) {
  if (options != options_) {
    options_ = options;
    announce();
  }
}

MauType Lldp::mau_type() const {
  using enum MauType;
  static constexpr std::array kByLinkRate{k100Full, k100Full, k100Half, k10Full, k10Half};
  return link_up() ? kByLinkRate[static_cast<size_t>(interface_.rate())] : kNone;
}

void Lldp::send() {
  ByteWriter out = station_.sender().begin_lldp(kNearestBridge);
  write_ids(out);
  write_tlv(out, Tlv::kTimeToLive, [&] { out.be16(kTimeToLiveS); });
  write_management_address(out);
  write_port_state(out);
  write_tlv(out, Tlv::kEnd, [] {});
  station_.sender().send(out);
}

void Lldp::write_ids(ByteWriter& out) const {
  write_tlv(out, Tlv::kChassisId, [&] {
    out.u8(kLocallyAssigned);
    if (options_.legacy_names) {
      write_name(out);
    } else {
      write_annotation(out);
      out.u8(' ');
      write_serial_number(out, station_.serial_number());
    }
  });
  write_tlv(out, Tlv::kPortId, [&] {
    out.u8(kLocallyAssigned);
    write_text(out, kPortName);
    if (!options_.legacy_names) {
      out.u8('.');
      write_name(out);
    }
  });
}

void Lldp::write_name(ByteWriter& out) const {
  if (station_.name().empty()) {
    write_mac_as_text(out, station_.mac());
  } else {
    write_text(out, station_.name());
  }
}

void Lldp::write_management_address(ByteWriter& out) const {
  write_tlv(out, Tlv::kManagementAddress, [&] {
    // The size of the family and the address together, and then those two.
    if (told_address_ != 0) {
      out.u8(1 + sizeof(told_address_));
      out.u8(kIpV4);
      out.be32(told_address_);
    } else {
      out.u8(1 + sizeof(hal::MacAddress));
      out.u8(kIeee802);
      out.put(station_.mac());
    }
    out.u8(kByInterfaceIndex);
    out.be32(1);
    out.u8(0);  // No object identifier.
  });
}

void Lldp::write_port_state(ByteWriter& out) const {
  write_tlv(out, Tlv::kOrganisation, [&] {
    out.be32(kProfinetPortStatus);
    out.be32(0);  // No synchronised real-time class is on.
  });
  write_tlv(out, Tlv::kOrganisation, [&] {
    out.be32(kProfinetChassisMac);
    out.put(station_.mac());
  });
  write_tlv(out, Tlv::kOrganisation, [&] {
    const bool negotiates = interface_.rate() == hal::LinkRate::kAuto;
    out.be32(kIeeeMacPhy);
    out.u8(negotiates ? kSupported | kEnabled : kSupported);
    out.be16(negotiates ? kAdvertisedRates : 0);
    out.be16(static_cast<uint16_t>(mau_type()));
  });
}

}  // namespace slot51::profinet
