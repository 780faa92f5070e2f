#include "protocols/profinet/status.hpp"

namespace slot51::profinet {

uint32_t reported(Reporter reporter, Status status) {
  const auto codes = static_cast<uint32_t>(status);
  const bool about_a_record = codes >> 13 == 5;  // From 0xA000 to 0xBFFF.
  return codes == 0 ? 0
                    : static_cast<uint32_t>(reporter) << 24 |
                          (about_a_record ? 0x80U : 0x81U) << 16 | codes;
}

}  // namespace slot51::profinet
