#include "protocols/profinet/cyclic.hpp"

#include <cstring>

namespace slot51::profinet {
namespace {

using Layout = ExpectedSubmodule::Layout;
using link::Counter;

enum DataStatus : uint8_t {
  kPrimary = 0x01,
  kValid = 0x04,
  kRun = 0x10,
  kNoProblem = 0x20,
  kIgnore = 0x80,
};

/// A counter that is further ahead than this is taken to be behind.
constexpr uint16_t kLongestCounterStep = 0xF000;
/// A frame is sent at the start of a pass, with the drive's status of the pass before. So that this
/// is fresh, a pass is asked for this long before each frame.
constexpr Delay kFreshStatus = 250us;

struct CyclicData {
  Bytes data;
  uint16_t counter = 0;
  uint8_t data_status = 0;
  uint8_t transfer_status = 0;  ///< Not 0 if a switch has found the frame damaged.
};

Result<CyclicData, ParseError> parse_cyclic_data(Bytes payload, size_t data_length) {
  ByteReader in(payload);
  const CyclicData cyclic{.data = in.take(data_length),
                          .counter = in.be16(),
                          .data_status = in.u8(),
                          .transfer_status = in.u8()};
  if (!in.finished()) {
    return ParseError::kBadLength;
  }
  return cyclic;
}

/// Exact, since every send clock is a multiple of four ticks.
Delay time_of(uint32_t ticks) { return Delay{ticks / 4 * 125}; }

DataObjects data_objects_of(const ExpectedConfig& config, Direction direction) {
  DataObjects objects;
  for (const ExpectedSubmodule& expected : config.submodules) {
    const Layout& layout = expected.layouts[direction];
    if (expected.matches && layout.bytes() != 0) {
      objects.push_back({.frame_offset = layout.data_offset,
                         .telegram_offset = narrow<uint8_t>(size_t{2} * expected.first_word),
                         .size = narrow<uint8_t>(layout.size)});
    }
  }
  return objects;
}

}  // namespace

Provider::Provider(FrameSender& sender, Bytes controller, const ExpectedConfig& config, Instant now)
    : port_(sender.port()), config_(config), due_(now), objects_(data_objects_of(config, kInput)) {
  const Iocr& iocr = config.iocrs[kInput];
  const ByteWriter header = sender.begin(controller, iocr.tag, iocr.frame_id);
  SLOT51_ASSERT(header.size() == kFrameHeaderSize);
  std::ranges::copy(header.written(), frame_.begin());
}

void Provider::set_statuses(bool parameterised, bool drive_present, bool problem) {
  data_status_ = kPrimary | kValid | kRun | (problem ? 0 : kNoProblem);
  const Ioxs adapter = parameterised ? kGood : kBad;
  const Ioxs drive = drive_present ? adapter : kBad;
  if (adapter == adapter_status_ && drive == drive_status_) {
    return;
  }
  adapter_status_ = adapter;
  drive_status_ = drive;
  for (const ExpectedSubmodule& expected : config_.submodules) {
    const Layout& layout = expected.layouts[kInput];
    const Ioxs status = expected.matches ? status_of(expected.address) : kBad;
    if (layout.data_offset != Layout::kAbsent) {
      frame_[kFrameHeaderSize + layout.data_offset + layout.size] = status;
    }
    if (layout.iocs_offset != Layout::kAbsent) {
      frame_[kFrameHeaderSize + layout.iocs_offset] = status;
    }
  }
}

void Provider::schedule(Pass& pass) const {
  const Instant ahead = due_ - kFreshStatus;
  pass.wake_by(pass.now() < ahead ? ahead : due_);
}

void Provider::send(const Words& inputs, Instant now) {
  for (const DataObject& object : objects_) {
    std::memcpy(&frame_[kFrameHeaderSize + object.frame_offset], &inputs[object.telegram_offset],
                object.size);
  }
  // Cycles that were missed are not made up for, but the counter shows them.
  const Iocr& iocr = config_.iocrs[kInput];
  const Delay cycle = time_of(iocr.ticks());
  const uint32_t cycles = 1 + static_cast<uint32_t>((now - due_).count()) / cycle.count();
  due_ += cycles * cycle;
  counter_ = static_cast<uint16_t>(counter_ + cycles * iocr.ticks());

  const size_t trailer = kFrameHeaderSize + iocr.data_length;
  store_be16(&frame_[trailer], counter_);
  frame_[trailer + 2] = data_status_;
  port_.send({frame_.data(), trailer + kTrailerSize});
}

Consumer::Consumer(const ExpectedConfig& config, const RealConfig& real)
    : data_length_(config.iocrs[kOutput].data_length),
      hold_time_(time_of(config.iocrs[kOutput].ticks() * config.iocrs[kOutput].hold_factor)),
      objects_(data_objects_of(config, kOutput)) {
  // The words go to the drive together, so one that the controller does not send would be a zero
  // that nobody asked for.
  size_t bytes = 0;
  for (const DataObject& object : objects_) {
    bytes += object.size;
  }
  complete_ = bytes == 2 * real.words(kOutput);
}

Result<Consumer::Outputs, Counter> Consumer::receive(Bytes payload, Words& words, Instant now) {
  const auto cyclic = parse_cyclic_data(payload, data_length_);
  if (!cyclic) {
    return Counter::kWrongOutputs;
  }
  if (cyclic->transfer_status != 0) {
    return Counter::kDamagedFrames;
  }
  const auto step = static_cast<uint16_t>(cyclic->counter - counter_);
  const bool stale = has_begun() && (step == 0 || step > kLongestCounterStep);
  if (stale || (cyclic->data_status & (kValid | kIgnore)) != kValid) {
    return Counter::kUnexpectedFrames;
  }
  counter_ = cyclic->counter;
  data_status_ = cyclic->data_status;
  deadline_ = now + hold_time_;

  if (!plc_runs()) {
    return Outputs::kPlcStopped;
  }
  if (!complete_) {
    return Outputs::kBad;
  }
  // The Connect has been checked, so each object and its IOPS are within the data.
  const Bytes data = cyclic->data;
  for (const DataObject& object : objects_) {
    if ((data[size_t{object.frame_offset} + object.size] & kGood) == 0) {
      return Outputs::kBad;
    }
  }
  for (const DataObject& object : objects_) {
    std::memcpy(&words[object.telegram_offset], &data[object.frame_offset], object.size);
  }
  return Outputs::kGood;
}

bool Consumer::plc_runs() const { return (data_status_ & (kPrimary | kRun)) == (kPrimary | kRun); }

}  // namespace slot51::profinet
