#include "protocols/profinet/wire.hpp"

namespace slot51::profinet {
namespace {

constexpr size_t kFieldSize = sizeof(uint16_t);

/// A writer that has run out of room may lack the field, and its bytes are not sent anyway.
void overwrite(ByteWriter& out, size_t offset, uint16_t value) {
  if (out.ok()) {
    store_be16(out.written().subspan(offset, kFieldSize).data(), value);
  }
}

}  // namespace

Bytes bytes_of(std::string_view text) {
  return {reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}

std::string_view text_of(Bytes bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

hal::MacAddress read_mac(ByteReader& in) {
  hal::MacAddress mac;
  in.copy_to(mac);
  return mac;
}

void write_text(ByteWriter& out, std::string_view text) { out.put(bytes_of(text)); }

void write_hex(ByteWriter& out, uint32_t value, size_t digits) {
  constexpr std::string_view kDigits = "0123456789ABCDEF";
  while (digits-- != 0) {
    out.u8(static_cast<uint8_t>(kDigits[value >> 4 * digits & 0xFU]));
  }
}

void align_to_4(ByteWriter& out) { out.fill(padding_to_4(out.size())); }

LengthField::LengthField(ByteWriter& out) : out_(out), offset_(out.size()) { out.be16(0); }

size_t LengthField::so_far() const { return out_.ok() ? out_.size() - offset_ - kFieldSize : 0; }

void LengthField::finish(uint16_t high_bits) {
  SLOT51_ASSERT(!finished_);
  finished_ = true;
  overwrite(out_, offset_, high_bits | narrow<uint16_t>(so_far()));
}

CountField::CountField(ByteWriter& out) : out_(out), offset_(out.size()) { out.be16(0); }

void CountField::increment() { overwrite(out_, offset_, ++count_); }

}  // namespace slot51::profinet
