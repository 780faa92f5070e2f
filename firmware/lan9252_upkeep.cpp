#include "firmware/lan9252_upkeep.hpp"

#include <algorithm>

namespace slot51::firmware {
namespace {

namespace sii = ethercat::sii;
using hal::Trouble;
using Progress = hal::I2cEeprom::Progress;

constexpr Duration kStartTimeout = 100ms;
constexpr Duration kResetTime = 1ms;
constexpr Duration kCheckInterval = 10ms;

constexpr uint8_t kBlankByte = 0xFF;
constexpr auto kBlankPage = [] {
  std::array<uint8_t, hal::I2cEeprom::kPageSize> page{};
  page.fill(kBlankByte);
  return page;
}();

static_assert(sii::kEepromSize == hal::I2cEeprom::kSize);
static_assert(sii::kMaxSize % hal::I2cEeprom::kPageSize == 0);

}  // namespace

Lan9252Upkeep::Lan9252Upkeep(const Parts& parts) : parts_(parts) {
  if (parts.reset != nullptr && parts.eeprom != nullptr) {
    eeprom_.emplace(*parts.eeprom);
  }
}

void Lan9252Upkeep::start(hal::Clock& clock) {
  bool running = parts_.esc.start(kStartTimeout);
  // After a crash the chip is left running if it is, for the sake of the slaves behind it.
  const bool crashed = parts_.health.restart().cause != Trouble::kNone;
  if (eeprom_ && !(running && crashed)) {
    read_eeprom(clock);
    running = (running || head_is_valid()) && parts_.esc.start(kStartTimeout);
  }
  if (running) {
    on_running();
  } else if (head_unchecked_ && !head_is_valid()) {
    state_ = State::kBlank;
  } else {
    parts_.health.report(Trouble::kEsc);
  }
}

void Lan9252Upkeep::read_eeprom(hal::Clock& clock) {
  parts_.reset->hold_in_reset(true);
  for (const Instant end = clock.now() + kResetTime; clock.now() < end;) {
  }
  // A chip that still answers has no reset wire, and may use the EEPROM's lines at any time.
  head_unchecked_ =
      !parts_.esc.start({}) && eeprom_->has_expected_size() && eeprom_->read(0, head_);
  parts_.reset->hold_in_reset(false);
}

bool Lan9252Upkeep::head_is_valid() const {
  return sii::checksum(Bytes(head_).first(sii::kConfigurationSize)) ==
         head_[sii::kConfigurationSize];
}

void Lan9252Upkeep::step(Pass& pass, core::Core& core) {
  const Instant now = pass.now();
  if (head_unchecked_ && core.link().up()) {
    head_unchecked_ = false;
    if (build_image(core.link().identity())) {
      begin_writing(core);
    }
  } else if (state_ == State::kWriting) {
    write_some(now);
  } else if (state_ == State::kBlank) {
    return;
  } else if (now >= due_) {
    due_ = now + kCheckInterval;
    watch_chip(now, core);
  }
  pass.wake_by(state_ == State::kWriting ? now : due_);
}

/// False if the EEPROM is to stay as it is.
bool Lan9252Upkeep::build_image(const link::Identity& drive) {
  const bool valid = head_is_valid();
  if (valid && load_le32(&head_[sii::kVendorAt]) != identity::kCanopenVendorId) {
    return false;  // The user has written an SII of their own.
  }
  const uint16_t wanted_alias = parts_.switches.address();
  const uint16_t alias =
      wanted_alias == 0 && valid ? load_le16(&head_[sii::kAliasAt]) : wanted_alias;
  image_.fill(kBlankByte);
  image_size_ = sii::write(image_, drive, parts_.serial_number, alias).size();
  return !std::ranges::equal(head_, Bytes(image_).first(head_.size()));
}

void Lan9252Upkeep::begin_writing(core::Core& core) {
  if (state_ == State::kRunning) {
    core.request_restart();
  }
  parts_.esc.stop();
  parts_.reset->hold_in_reset(true);
  state_ = State::kWriting;
  phase_ = Phase::kEraseFirstPage;
  address_ = 0;
  eeprom_->start_write(0, kBlankPage);
}

void Lan9252Upkeep::write_some(Instant now) {
  const Progress progress = eeprom_->step();
  if (progress == Progress::kUnderWay) {
    return;
  }
  const MutableBytes first_page = MutableBytes(head_).first(kPageSize);
  if (progress == Progress::kFailed || phase_ == Phase::kWriteFirstPage) {
    end_writing(now, progress == Progress::kDone);
  } else if (phase_ == Phase::kCheckFirstPage) {
    // In a chip that is too small, a later page has landed on this one.
    if (std::ranges::equal(first_page, kBlankPage)) {
      write_page(Phase::kWriteFirstPage, 0);
    } else {
      end_writing(now, false);
    }
  } else if (address_ + kPageSize < image_size_) {
    write_page(Phase::kOtherPages, address_ + kPageSize);
  } else {
    phase_ = Phase::kCheckFirstPage;
    eeprom_->start_read(0, first_page);
  }
}

void Lan9252Upkeep::write_page(Phase phase, size_t address) {
  phase_ = phase;
  address_ = address;
  eeprom_->start_write(static_cast<uint16_t>(address),
                       Bytes(image_).subspan(address).first<kPageSize>());
}

void Lan9252Upkeep::end_writing(Instant now, bool succeeded) {
  parts_.reset->hold_in_reset(false);
  state_ = State::kAwaited;
  // After a failed write the chip cannot start, and the trouble to report is the EEPROM's.
  expected_by_ = succeeded ? now + kStartTimeout : kNever;
  if (!succeeded) {
    parts_.health.report(Trouble::kEeprom);
  }
}

void Lan9252Upkeep::on_running() {
  state_ = State::kRunning;
  parts_.health.clear(Trouble::kEsc);
  if (parts_.esc.has_interrupt_line()) {
    parts_.health.clear(Trouble::kEscInterrupt);
  } else {
    parts_.health.report(Trouble::kEscInterrupt);
  }
}

void Lan9252Upkeep::watch_chip(Instant now, core::Core& core) {
  if (state_ == State::kRunning) {
    // A dead chip cannot tell that the master is lost. Restarting the bus tells the drive so.
    if (!parts_.esc.works()) {
      state_ = State::kAwaited;
      parts_.health.report(Trouble::kEsc);
      core.request_restart();
    }
  } else if (parts_.esc.start({})) {
    on_running();
    core.request_restart();  // What the bus has told the chip so far never reached it.
  } else if (now >= expected_by_) {
    parts_.health.report(Trouble::kEsc);
  }
}

}  // namespace slot51::firmware
