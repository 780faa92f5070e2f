#include "protocols/powerlink/error_signal.hpp"

namespace slot51::powerlink {
namespace {

// An entry's type: it is for the emergency queue, what has happened, and whose code it has.
constexpr uint16_t kEmergency = 0x4000;
constexpr uint16_t kErrorOccurred = 0x1000;
constexpr uint16_t kErrorCleared = 0x2000;
constexpr uint16_t kEvent = 0x3000;
constexpr uint16_t kCommunicationProfile = 2;
constexpr uint16_t kDriveProfile = 402;

constexpr uint16_t kFaultActive = kEmergency | kErrorOccurred | kDriveProfile;
constexpr uint16_t kFaultCleared = kEmergency | kErrorCleared | kDriveProfile;
constexpr uint16_t kBusEvent = kEmergency | kEvent | kCommunicationProfile;

template <size_t N>
void drop_first(FixedVector<ErrorEntry, N>& entries, size_t count) {
  std::copy(entries.begin() + count, entries.end(), entries.begin());
  entries.resize(entries.size() - count);
}

}  // namespace

void ErrorSignal::record(ErrorCode code) { add({kBusEvent, static_cast<uint16_t>(code)}); }

void ErrorSignal::follow_fault(uint16_t code) {
  if (code != fault_) {
    add(code != 0 ? ErrorEntry{kFaultActive, code} : ErrorEntry{kFaultCleared, fault_});
    fault_ = code;
  }
}

void ErrorSignal::add(ErrorEntry entry) {
  history_.resize(history_.size() + 1);
  std::copy_backward(history_.begin(), history_.end() - 1, history_.end());
  history_[0] = entry;
  queue(entry);
}

void ErrorSignal::queue(ErrorEntry entry) {
  if (unsent_.size() == kQueueSize) {
    drop_first(unsent_, 1);
  }
  unsent_.push_back(entry);
}

void ErrorSignal::on_flags(Message message, uint8_t flags) {
  if (message == Message::kSoa && (flags & kExceptionReset) != 0) {
    ec_ = er_seen_ = stale_ = true;
    en_ = ea_ = false;
    shown_register_ = 0;
    unsent_.clear();
    if (fault_ != 0) {
      queue({kFaultActive, fault_});
    }
    return;
  }
  if (message == Message::kSoa && er_seen_) {
    ec_ = false;
  }
  const bool acknowledge = (flags & kExceptionAcknowledge) != 0;
  if (!ec_ && acknowledge == en_ && ea_ != en_) {
    ea_ = acknowledge;
    stale_ = true;
  }
}

void ErrorSignal::publish(DataLink& link, const Station& station, uint8_t error_register) {
  const bool changed = error_register != shown_register_;
  const bool signals = !ec_ && en_ == ea_ && (changed || !unsent_.empty());
  // Before the handshake the error register is shown all the same, for a master that only polls.
  if (signals || stale_ || (ec_ && changed)) {
    const size_t count = signals ? std::min(unsent_.size(), DataLink::kMaxErrorEntries) : 0;
    ByteWriter out(link.status.draft());
    put_status_response(out, station, error_register, {unsent_.begin(), count});
    link.status.publish(out.size());
    drop_first(unsent_, count);
    shown_register_ = error_register;
    en_ = en_ != signals;
    stale_ = false;
  }
  link.error_flags = static_cast<uint8_t>((en_ ? kExceptionNew : 0) | (ec_ ? kExceptionClear : 0));
}

}  // namespace slot51::powerlink
