#include "host-sim/board/drive_connector.hpp"

#include <algorithm>

namespace slot51::sim {

void DriveConnector::set_cut(bool cut) {
  if (cut && !copy_) {
    copy_ = std::make_unique<Copy>();
    ram_.read(0, copy_->bytes);
  } else if (!cut && copy_) {
    // From the highest address down: a block's counter lies below its buffers, and the adapter must
    // not see it change before they are whole.
    for (size_t offset = kSize; offset-- != 0;) {
      if (copy_->written[offset]) {
        ram_.write(offset, {&copy_->bytes[offset], 1});
      }
    }
    copy_.reset();
  }
}

void DriveConnector::read(size_t offset, MutableBytes out) {
  if (copy_) {
    std::copy_n(copy_->bytes.begin() + offset, out.size(), out.begin());
  } else {
    ram_.read(offset, out);
  }
}

void DriveConnector::write(size_t offset, Bytes bytes) {
  if (!copy_) {
    ram_.write(offset, bytes);
    return;
  }
  for (const uint8_t byte : bytes) {
    copy_->bytes.at(offset) = byte;
    copy_->written.set(offset++);
  }
}

}  // namespace slot51::sim
