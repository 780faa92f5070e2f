#include "protocols/profinet/status.hpp"

namespace slot51::profinet {

uint32_t pnio_status(ErrorCode service, Status status) {
  constexpr uint32_t kDecodeAsPnioRw = 0x80;
  constexpr uint32_t kDecodeAsPnio = 0x81;
  if (status == Status::kOk) {
    return 0;
  }
  const bool about_a_record = status >= Status::kWriteFailed && status <= Status::kInvalidParameter;
  return static_cast<uint32_t>(service) << 24 |
         (about_a_record ? kDecodeAsPnioRw : kDecodeAsPnio) << 16 | static_cast<uint32_t>(status);
}

}  // namespace slot51::profinet
