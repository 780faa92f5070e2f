#include "host-sim/buses/devicenet/slcan_device.hpp"

#include "host-sim/os/file.hpp"

namespace slot51::sim {
namespace {

constexpr std::string_view kDone = "\r";
constexpr std::string_view kRefused = "\a";

}  // namespace

void SlcanDevice::take(uint8_t byte) {
  if (const auto line = reader_.take(byte)) {
    write(as_bytes(obey(*line)));
  }
}

void SlcanDevice::deliver(const hal::CanFrame& frame) {
  if (mode_ != Mode::kOff) {
    hal::slcan::write_frame(frame, *this);
  }
}

void SlcanDevice::reset() {
  reader_ = {};
  mode_ = Mode::kOff;
  bits_per_second_ = 0;
}

std::string_view SlcanDevice::enter(Mode mode) {
  if (std::exchange(mode_, mode) != mode) {
    hooks_.mode_changed();
  }
  return kDone;
}

std::string_view SlcanDevice::obey(std::string_view line) {
  const bool closed = mode_ == Mode::kOff;
  // Frames are not confirmed. Many dongles do not, and python-can takes a confirmation for the end
  // of a wait.
  if (const auto frame = hal::slcan::parse_frame(line); frame && mode_ == Mode::kActive) {
    hooks_.transmit(*frame);
    return {};
  }
  if (mode_ == Mode::kActive && line.find_first_of("TrR") == 0) {
    return {};  // Remote and 29-bit frames go out, and DeviceNet takes no notice.
  }
  if (closed && line.size() == 2 && line[0] == 'S') {
    const auto rate = static_cast<size_t>(line[1] - '0');
    if (rate >= hal::slcan::kBitRates.size()) {
      return kRefused;
    }
    bits_per_second_ = hal::slcan::kBitRates.at(rate);
    return kDone;
  }
  if (closed && line.starts_with('s')) {  // A chip's own timing registers.
    bits_per_second_ = 0;
    return kDone;
  }
  if (line == "O" || line == "L" || line == "C") {
    return enter(line == "O" ? Mode::kActive : (line == "L" ? Mode::kListen : Mode::kOff));
  }
  for (const std::string_view answer : {"V0101\r", "NS051\r", "F00\r"}) {
    if (line == answer.substr(0, 1)) {
      return answer;
    }
  }
  return line.empty() || line == "Z0" ? kDone : kRefused;
}

}  // namespace slot51::sim
