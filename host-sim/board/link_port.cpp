#include "host-sim/board/link_port.hpp"

namespace slot51::sim {
namespace {

/// More than the kernel buffers for a stalled process, so one pass can read it all.
constexpr size_t kMostWaiting = size_t{128} << 10;
/// A shorter read has emptied the kernel's buffer, so another is not needed.
constexpr size_t kLargeRead = 1024;

}  // namespace

void LinkPort::attach(std::unique_ptr<SerialLine> line) {
  line_ = std::move(line);
  input_.clear();
}

void LinkPort::set_cut(bool cut) {
  cut_ = cut;
  if (cut) {
    input_.clear();
  }
}

void LinkPort::watch(Poller& poller) const {
  if (line_) {
    line_->watch(poller);
  }
}

std::vector<uint8_t> LinkPort::fetch() {
  std::vector<uint8_t> arrived;
  for (bool more = line_ != nullptr; more && arrived.size() < kMostWaiting;) {
    const std::vector<Character> characters = line_->receive();
    std::ranges::transform(characters, std::back_inserter(arrived), &Character::value);
    more = characters.size() >= kLargeRead;
  }
  if (cut_) {
    return {};
  }
  if (input_.size() > kMostWaiting) {
    input_.clear();
  }
  input_.insert(input_.end(), arrived.begin(), arrived.end());
  return arrived;
}

size_t LinkPort::read(MutableBytes out) {
  const auto end = input_.begin() + static_cast<ptrdiff_t>(std::min(out.size(), input_.size()));
  const auto count = static_cast<size_t>(std::copy(input_.begin(), end, out.begin()) - out.begin());
  input_.erase(input_.begin(), end);
  return count;
}

void LinkPort::write(Bytes bytes) {
  if (line_ && !cut_ && !line_->backed_up()) {
    line_->write(bytes);
  }
}

}  // namespace slot51::sim
