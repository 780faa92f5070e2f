#include "hal/chips/lan9118.hpp"

namespace slot51::hal {
namespace {

// Registers on the bus, with their bits.
constexpr uint32_t kRxData = 0x00;
constexpr uint32_t kTxData = 0x20;
constexpr uint32_t kRxStatus = 0x40;
constexpr uint32_t kRxError = 1U << 15;
constexpr uint32_t kIrqConfig = 0x54;
constexpr uint32_t kIrqEnabledHighPushPull = 0x111;
constexpr uint32_t kIntStatus = 0x58;
constexpr uint32_t kIntEnable = 0x5C;
constexpr uint32_t kRxLevelInt = 1U << 3;
constexpr uint32_t kByteTest = 0x64;
constexpr uint32_t kTxConfig = 0x70;
constexpr uint32_t kTxOn = 1U << 1;
constexpr uint32_t kTxStatusMayOverrun = 1U << 2;
constexpr uint32_t kHwConfig = 0x74;
constexpr uint32_t kSoftReset = 1U << 0;
constexpr uint32_t kRxFifoInfo = 0x7C;
constexpr uint32_t kRxStatusUsed = 0xFFU << 16;
constexpr uint32_t kTxFifoInfo = 0x80;
constexpr uint32_t kPowerControl = 0x84;
constexpr uint32_t kReady = 1U << 0;
constexpr uint32_t kMacCommand = 0xA4;
constexpr uint32_t kMacData = 0xA8;
constexpr uint32_t kEepromCommand = 0xB0;
constexpr uint32_t kBusy = 1U << 31;
constexpr uint32_t kMacRead = 1U << 30;
constexpr uint32_t kFirstAndLastSegment = 3U << 12;

// Registers behind kMacCommand.
constexpr uint32_t kMacControl = 1;
constexpr uint32_t kMacRun = 1U << 2 | 1U << 3 | 1U << 19;  // Receive, send, all multicasts.
constexpr uint32_t kMacFullDuplex = 1U << 20;
constexpr uint32_t kMacAddressHigh = 2;
constexpr uint32_t kMacAddressLow = 3;
constexpr uint32_t kMiiAccess = 6;
constexpr uint32_t kMiiData = 7;
constexpr uint32_t kMiiBusy = 1U << 0;
constexpr uint32_t kMiiWrite = 1U << 1;
constexpr uint32_t kMiiInternalPhy = 1U << 11;

// The PHY's registers, as IEEE 802.3 clause 22 has them.
constexpr uint32_t kPhyControl = 0;
constexpr uint32_t kPhyFullDuplex = 1U << 8;
constexpr uint32_t kPhyNegotiate = 1U << 12 | 1U << 9;
constexpr uint32_t kPhy100 = 1U << 13;
constexpr uint32_t kPhyLoopback = 1U << 14;
constexpr uint32_t kPhyStatus = 1;
constexpr uint32_t kPhyLinkUp = 1U << 2;
constexpr uint32_t kPhyAdvertised = 4;
constexpr uint32_t kPhyPartner = 5;
constexpr uint32_t kAbility10Full = 1U << 6;
constexpr uint32_t kAbility100Half = 1U << 7;
constexpr uint32_t kAbility100Full = 1U << 8;

constexpr size_t kChecksumSize = 4;
// Each look is a bus cycle, so this is some tens of milliseconds.
constexpr int kMostLooks = 500'000;
constexpr int kMostPhyLooks = 1'000;

}  // namespace

bool Lan9118::wait(uint32_t offset, uint32_t mask, uint32_t value) {
  for (int look = 0; look < kMostLooks; ++look) {
    if ((at(offset) & mask) == value) {
      return true;
    }
  }
  return false;
}

uint32_t Lan9118::read_mac(uint32_t index) {
  at(kMacCommand) = kBusy | kMacRead | index;
  return wait(kMacCommand, kBusy, 0) ? at(kMacData) : 0;
}

void Lan9118::write_mac(uint32_t index, uint32_t value) {
  at(kMacData) = value;
  at(kMacCommand) = kBusy | index;
  wait(kMacCommand, kBusy, 0);
}

bool Lan9118::access_phy(uint32_t command) {
  write_mac(kMiiAccess, kMiiInternalPhy | kMiiBusy | command);
  for (int look = 0; look < kMostPhyLooks; ++look) {
    if ((read_mac(kMiiAccess) & kMiiBusy) == 0) {
      return true;
    }
  }
  return false;
}

// A PHY that does not answer reads as zero, which shows as a link that is down.
uint32_t Lan9118::read_phy(uint32_t index) {
  return access_phy(index << 6) ? read_mac(kMiiData) : 0;
}

void Lan9118::write_phy(uint32_t index, uint32_t value) {
  write_mac(kMiiData, value);
  access_phy(index << 6 | kMiiWrite);
}

bool Lan9118::start() {
  if (at(kByteTest) != 0x87654321 || !wait(kPowerControl, kReady, kReady)) {
    return false;
  }
  at(kHwConfig) = kSoftReset;
  if (!wait(kHwConfig, kSoftReset, 0) || !wait(kEepromCommand, kBusy, 0)) {
    return false;
  }
  store_le32(address_.data(), read_mac(kMacAddressLow));
  store_le16(&address_[4], static_cast<uint16_t>(read_mac(kMacAddressHigh)));
  at(kIntEnable) = kRxLevelInt;
  at(kIrqConfig) = kIrqEnabledHighPushPull;
  at(kTxConfig) = kTxOn | kTxStatusMayOverrun;
  set_duplex(true);
  return true;
}

void Lan9118::set_duplex(bool full) {
  write_mac(kMacControl, kMacRun | (full ? kMacFullDuplex : 0));
}

void Lan9118::set_rate(LinkRate rate) {
  if (rate == rate_) {
    return;  // Writing the PHY would drop the link for seconds.
  }
  rate_ = rate;
  const bool full = is_full_duplex(rate);
  const uint32_t fixed = (is_100(rate) ? kPhy100 : 0) | (full ? kPhyFullDuplex : 0);
  write_phy(kPhyControl, rate == LinkRate::kAuto ? kPhyNegotiate : fixed);
  set_duplex(full);
  was_up_ = false;
}

bool Lan9118::link_up() {
  const bool up = (read_phy(kPhyStatus) & kPhyLinkUp) != 0;
  if (up && !was_up_ && rate_ == LinkRate::kAuto) {
    const uint32_t common = read_phy(kPhyAdvertised) & read_phy(kPhyPartner);
    set_duplex((common & kAbility100Full) != 0 ||
               (common & (kAbility100Half | kAbility10Full)) == kAbility10Full);
  }
  was_up_ = up;
  return up;
}

size_t Lan9118::receive(MutableBytes out) {
  if ((at(kRxFifoInfo) & kRxStatusUsed) == 0) {
    // Acknowledged before the second look, so a frame that arrives in between raises it again.
    at(kIntStatus) = kRxLevelInt;
    if ((at(kRxFifoInfo) & kRxStatusUsed) == 0) {
      return 0;
    }
  }
  const uint32_t status = at(kRxStatus);
  const size_t stored = status >> 16 & 0x3FFFU;
  damaged_frames_ += (status & kRxError) != 0 ? 1 : 0;
  const bool good =
      (status & kRxError) == 0 && stored > kChecksumSize && stored - kChecksumSize <= out.size();
  const size_t size = good ? stored - kChecksumSize : 0;

  volatile uint32_t& fifo = at(kRxData);
  uint8_t* to = out.data();
  for (const uint8_t* end = to + size / 4 * 4; to != end; to += 4) {
    store_le32(to, fifo);
  }
  // The last bytes share a word with the checksum.
  size_t odd_bytes = size % 4;
  for (size_t left = (stored + 3) / 4 - size / 4; left != 0; --left) {
    for (uint32_t word = fifo; odd_bytes != 0; --odd_bytes, word >>= 8) {
      *to++ = static_cast<uint8_t>(word);
    }
  }
  return size;
}

bool Lan9118::send(Bytes frame) {
  // The chip would pad by itself, but QEMU's model of it does not.
  const auto size =
      static_cast<uint32_t>(frame.size() < kMinFrameSize ? kMinFrameSize : frame.size());
  if (size > kMaxFrameSize || (at(kTxFifoInfo) & 0xFFFFU) < size + 12) {
    return false;
  }
  volatile uint32_t& fifo = at(kTxData);
  fifo = kFirstAndLastSegment | size;
  fifo = size;
  const uint8_t* from = frame.data();
  for (const uint8_t* end = from + frame.size() / 4 * 4; from != end; from += 4) {
    fifo = load_le32(from);
  }
  uint32_t word = 0;
  for (const uint8_t* byte = frame.data() + frame.size(); byte != from;) {
    word = word << 8 | *--byte;
  }
  for (size_t left = (size + 3) / 4 - frame.size() / 4; left != 0; --left) {
    fifo = word;
    word = 0;
  }
  return true;
}

void Lan9118::loop_back(Bytes frame) {
  const uint32_t control = read_phy(kPhyControl);
  write_phy(kPhyControl, control | kPhyLoopback);
  send(frame);
  write_phy(kPhyControl, control);
}

}  // namespace slot51::hal
