#include "tests/bench/processor.hpp"

#include "hal/esc.hpp"
#include "profiles/link/layout.hpp"

namespace slot51::bench {
namespace {

using hal::Strap;
using hal::mps2::UartNumber;

/// The adapter writes the dual-port RAM below this, and the drive from here on.
constexpr size_t kDrivesPart = link::kStatus.offset;
constexpr uint32_t kProfibusRate = 1'500'000;
constexpr uint32_t kCanRate = 125'000;

hal::mps2::Carrier carrier_of(const hal::Board& board) {
  hal::mps2::Carrier carrier{};
  carrier.strap = board.switches.strap();
  carrier.switches = board.switches.address();
  carrier.serial_number = board.serial_number;
  return carrier;
}

}  // namespace

EmulatedProcessor::EmulatedProcessor(const Machine::Options& options, const hal::Board& board,
                                     std::function<void(const Run&)> watcher)
    : board_(board),
      strap_(board.switches.strap()),
      machine_(options, carrier_of(board)),
      watcher_(std::move(watcher)) {
  if (board_.rs485 != nullptr) {
    board_.rs485->listen(this);
    board_.rs485->set_rate(kProfibusRate);
  }
}

Instant EmulatedProcessor::poll(Instant now) {
  take_input(now);
  if (!pass_) {
    begin_pass(now);
  }
  for (;;) {
    const Instant reached = Instant{} + Duration{(busy_until_ + kInstructionsPerMicrosecond - 1) /
                                                 kInstructionsPerMicrosecond};
    if (reached > now) {
      return reached;
    }
    board_.drive.write(0, Bytes(machine_.carrier().dual_port_ram).first(kDrivesPart));
    if (pass_stop_ == Desk::Stop::kIdle) {
      break;
    }
    serve_esc();
    resume(*pass_);
  }
  end_run(*pass_);
  pass_.reset();
  const bool woken =
      interrupted_ || !waiting_.empty() || (board_.esc != nullptr && board_.esc->interrupting());
  return woken ? now : due_;
}

void EmulatedProcessor::take_input(Instant now) {
  if (!pass_) {
    busy_until_ = std::max(busy_until_, uptime(now).count() * kInstructionsPerMicrosecond);
  }
  for (hal::CanFrame frame; board_.can != nullptr && board_.can->receive(frame);) {
    hal::slcan::write_frame(frame, *this);
  }
  std::array<uint8_t, hal::Ethernet::kMaxFrameSize> bytes;
  while (const size_t size = board_.ethernet != nullptr ? board_.ethernet->receive(bytes) : 0) {
    Octets frame(bytes.data(), bytes.data() + size);
    if (strap_ == Strap::kPowerlink) {
      Run run;
      offer(run, std::move(frame));
      take_interrupts(run);
    } else {
      waiting_.push_back(std::move(frame));
    }
  }
}

void EmulatedProcessor::offer(Run& run, Octets frame) {
  Desk& desk = machine_.desk();
  desk.input = Desk::Input::kFrame;
  desk.frame_size = static_cast<uint32_t>(frame.size());
  std::copy(frame.begin(), frame.end(), desk.frame.begin());
  run.input = std::move(frame);
}

void EmulatedProcessor::begin_pass(Instant now) {
  Desk& desk = machine_.desk();
  Run& pass = pass_.emplace();
  interrupted_ = false;
  if (!waiting_.empty() && strap_ == Strap::kDeviceNet) {
    desk.input = Desk::Input::kCanByte;
    machine_.put_byte(UartNumber::kCan, waiting_.front()[characters_given_]);
    if (++characters_given_ == waiting_.front().size()) {
      characters_given_ = 0;
      pass.input = waiting_.front();
      waiting_.pop_front();
    }
  } else if (!waiting_.empty()) {
    offer(pass, std::move(waiting_.front()));
    waiting_.pop_front();
  }
  board_.drive.read(kDrivesPart,
                    MutableBytes(machine_.carrier().dual_port_ram).subspan(kDrivesPart));
  desk.order = Desk::Order::kPass;
  desk.time_us = std::max(uptime(now).count(), busy_until_ / kInstructionsPerMicrosecond);
  resume(pass);
}

void EmulatedProcessor::take_interrupts(Run& run) {
  run.interrupt = interrupted_ = true;
  machine_.desk().order = Desk::Order::kTakeInterrupts;
  resume(run);
  end_run(run);
}

void EmulatedProcessor::resume(Run& run) {
  Desk& desk = machine_.desk();
  machine_.esc().interrupting = board_.esc != nullptr && board_.esc->interrupting() ? 1 : 0;
  const size_t count = machine_.resume(run.steps);
  desk.input = Desk::Input::kNone;
  run.count += count;
  busy_until_ += takes_time_ ? static_cast<int64_t>(count) : 0;
  if (!run.interrupt) {
    pass_stop_ = desk.stop;
    due_ = Instant{} + Duration{desk.time_us};
  }
  if (board_.ethernet != nullptr) {
    for (Octets frame; !(frame = machine_.take_frame()).empty();) {
      run.frames.push_back(frame);
    }
  } else if (board_.esc == nullptr) {
    run.characters =
        machine_.take_bytes(board_.can != nullptr ? UartNumber::kCan : UartNumber::kRs485);
  }
}

void EmulatedProcessor::serve_esc() {
  hal::mps2::EscWindow& window = machine_.esc();
  const MutableBytes data = MutableBytes(window.data).first(window.size);
  if (window.writing != 0) {
    board_.esc->write(window.address, data);
  } else {
    board_.esc->read(window.address, data);
  }
  pass_->esc_accesses.push_back({pass_->count, window.address, window.writing != 0});
}

void EmulatedProcessor::end_run(Run& run) {
  for (const Octets& frame : run.frames) {
    board_.ethernet->send(frame);
  }
  if (board_.can != nullptr) {
    pass_on_can(run.characters);
  } else if (!run.characters.empty()) {
    board_.rs485->send(run.characters, 0);
  }
  watcher_(run);
}

void EmulatedProcessor::pass_on_can(const Octets& characters) {
  using Mode = hal::Can::Mode;
  for (const uint8_t character : characters) {
    const std::string_view line = lines_.take(character).value_or("");
    if (const auto frame = hal::slcan::parse_frame(line)) {
      board_.can->send(*frame);
    } else if (line == "O" || line == "L" || line == "C") {
      board_.can->set_mode(line == "O"   ? Mode::kActive
                           : line == "L" ? Mode::kListen
                                         : Mode::kOff,
                           kCanRate);
    }
  }
}

void EmulatedProcessor::on_bytes(Bytes bytes) {
  for (const uint8_t byte : bytes) {
    machine_.desk().input = Desk::Input::kRs485Byte;
    machine_.put_byte(UartNumber::kRs485, byte);
    Run run;
    take_interrupts(run);
  }
}

Run EmulatedProcessor::hear_whole(const Octets& telegram) {
  Run run;
  run.interrupt = true;
  offer(run, telegram);
  machine_.desk().input = Desk::Input::kNone;
  machine_.desk().order = Desk::Order::kHearWhole;
  resume(run);
  return run;
}

size_t EmulatedProcessor::painted_stack_bytes() {
  machine_.desk().order = Desk::Order::kMeasureStack;
  std::vector<Step> steps;
  machine_.resume(steps);
  return machine_.desk().stack_bytes;
}

}  // namespace slot51::bench
