#include "protocols/cia301/emergency.hpp"

namespace slot51::cia301 {

void EmergencyQueue::follow(uint16_t error_code, uint8_t error_register) {
  if (error_code != reported_ && waiting_.push_back({error_code, error_register})) {
    reported_ = error_code;
  }
}

void EmergencyQueue::reset() {
  waiting_.clear();
  reported_ = 0;
}

void EmergencyQueue::pop(ByteWriter& out) {
  constexpr size_t kManufacturerBytes = 5;
  SLOT51_ASSERT(!empty());
  out.le16(waiting_[0].error_code);
  out.u8(waiting_[0].error_register);
  out.fill(kManufacturerBytes);
  std::copy(waiting_.begin() + 1, waiting_.end(), waiting_.begin());
  waiting_.resize(waiting_.size() - 1);
}

}  // namespace slot51::cia301
