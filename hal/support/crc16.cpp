#include "hal/support/crc.hpp"

namespace slot51 {
namespace {

/// The remainder that goes with a quotient of the division by x^16 + x^12 + x^5 + 1.
uint32_t remainder(uint32_t quotient) { return quotient ^ quotient << 5 ^ quotient << 12; }

}  // namespace

// Every cyclic byte passes here, so it divides 32 bits at a step, and needs no table to do so.
//
// In long division by this polynomial, each bit of the quotient comes back 4, 11 and 16 places
// further on. Call that y: the quotient is the dividend times 1/(1 + y) = (1 + y)(1 + y^2)(1 + y^4)
// and so on. Squaring doubles each shift, and shifts of 32 or more drop out.
uint16_t crc16(Bytes bytes) {
  uint32_t crc = 0xFFFF;
  const uint8_t* at = bytes.data();
  for (const uint8_t* end = at + (bytes.size() & ~size_t{3}); at != end; at += 4) {
    uint32_t quotient = crc << 16 ^ load_be32(at);
    quotient = quotient ^ quotient >> 4 ^ quotient >> 11 ^ quotient >> 16;
    quotient = quotient ^ quotient >> 8 ^ quotient >> 22;
    quotient ^= quotient >> 16;
    crc = remainder(quotient);
  }
  for (const uint8_t* end = bytes.data() + bytes.size(); at != end; ++at) {
    const uint32_t dividend = (crc >> 8 ^ *at) & 0xFFU;
    crc = crc << 8 ^ remainder(dividend ^ dividend >> 4);
  }
  return static_cast<uint16_t>(crc);
}

}  // namespace slot51
