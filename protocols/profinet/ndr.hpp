#pragma once

// NDR is how DCE/RPC encodes its own fields: numbers have whichever byte order the sender chose.

#include "protocols/profinet/uuid.hpp"

namespace slot51::profinet::rpc {

class NdrReader : public ByteReader {
 public:
  NdrReader(Bytes bytes, std::endian order) : ByteReader(bytes), order_(order) {}

  uint16_t u16() { return order_ == std::endian::big ? be16() : le16(); }
  uint32_t u32() { return order_ == std::endian::big ? be32() : le32(); }
  Uuid uuid() { return read_uuid(*this, order_); }

 private:
  std::endian order_;
};

class NdrWriter : public ByteWriter {
 public:
  NdrWriter(MutableBytes buffer, std::endian order) : ByteWriter(buffer), order_(order) {}

  void u16(uint16_t value) { le16(order_ == std::endian::big ? swap_bytes(value) : value); }
  void u32(uint32_t value) { le32(order_ == std::endian::big ? __builtin_bswap32(value) : value); }
  void uuid(const Uuid& value) { write_uuid(*this, value, order_); }
  /// What goes before the elements of an array.
  void array_bounds(uint32_t capacity, uint32_t count) {
    u32(capacity);
    u32(0);  // The index of the first element.
    u32(count);
  }

 private:
  std::endian order_;
};

}  // namespace slot51::profinet::rpc
