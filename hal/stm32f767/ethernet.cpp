#include "hal/stm32f767/ethernet.hpp"

#include <cstring>
#include <utility>

#include "hal/stm32f767/clocks.hpp"
#include "hal/stm32f767/descriptors.hpp"
#include "hal/stm32f767/timer.hpp"
#include "hal/support/crc.hpp"

namespace slot51::hal::stm32f767 {
namespace {

constexpr uint32_t kMacClock = 1U << 25;      // RCC_AHB1ENR_ETHMACEN
constexpr uint32_t kSendClock = 1U << 26;     // RCC_AHB1ENR_ETHMACTXEN
constexpr uint32_t kReceiveClock = 1U << 27;  // RCC_AHB1ENR_ETHMACRXEN

constexpr Register kMacControl{0x40028000};         // ETH->MACCR
constexpr uint32_t kReceiverOn = 1U << 2;           // ETH_MACCR_RE
constexpr uint32_t kTransmitterOn = 1U << 3;        // ETH_MACCR_TE
constexpr uint32_t kFullDuplex = 1U << 11;          // ETH_MACCR_DM
constexpr uint32_t k100Megabits = 1U << 14;         // ETH_MACCR_FES
constexpr uint32_t kReserved = 1U << 15;            // It must stay set.
constexpr Register kFilter{0x40028004};             // ETH->MACFFR
constexpr uint32_t kGroupsByHash = 1U << 2;         // ETH_MACFFR_HM
constexpr Register kHashHigh{0x40028008};           // ETH->MACHTHR
constexpr Register kHashLow{0x4002800C};            // ETH->MACHTLR
constexpr Register kAddressHigh{0x40028040};        // ETH->MACA0HR
constexpr Register kAddressLow{0x40028044};         // ETH->MACA0LR
constexpr Register kMaskReceiveCounts{0x4002810C};  // ETH->MMCRIMR
constexpr uint32_t kReceiveCounts = 1U << 5 | 1U << 6 | 1U << 17;
constexpr Register kMaskSendCounts{0x40028110};  // ETH->MMCTIMR
constexpr uint32_t kSendCounts = 1U << 14 | 1U << 15 | 1U << 21;

constexpr Register kBusMode{0x40029000};       // ETH->DMABMR
constexpr uint32_t kReset = 1U << 0;           // ETH_DMABMR_SR
constexpr uint32_t kBurstsOf16 = 16U << 8;     // ETH_DMABMR_PBL_16Beat
constexpr uint32_t kFixedBursts = 1U << 16;    // ETH_DMABMR_FB
constexpr uint32_t kAlignedBursts = 1U << 25;  // ETH_DMABMR_AAB
constexpr Register kLookForSent{0x40029004};   // ETH->DMATPDR
constexpr Register kLookForRoom{0x40029008};   // ETH->DMARPDR
constexpr Register kReceiveChain{0x4002900C};  // ETH->DMARDLAR
constexpr Register kSendChain{0x40029010};     // ETH->DMATDLAR
constexpr Register kStatus{0x40029014};        // ETH->DMASR
constexpr Register kInterrupts{0x4002901C};    // ETH->DMAIER
constexpr uint32_t kReceived = 1U << 6;        // ETH_DMASR_RS, ETH_DMAIER_RIE
constexpr uint32_t kBusError = 1U << 13;       // ETH_DMASR_FBES
constexpr uint32_t kNormalEvents = 1U << 16;   // ETH_DMASR_NIS, ETH_DMAIER_NISE
constexpr Register kOperation{0x40029018};     // ETH->DMAOMR
constexpr uint32_t kReceiving = 1U << 1;       // ETH_DMAOMR_SR
constexpr uint32_t kSending = 1U << 13;        // ETH_DMAOMR_ST
constexpr uint32_t kSendWhole = 1U << 21;      // ETH_DMAOMR_TSF
constexpr uint32_t kKeepWhenFull = 1U << 24;   // ETH_DMAOMR_DFRF
constexpr uint32_t kReceiveWhole = 1U << 25;   // ETH_DMAOMR_RSF

constexpr uint32_t kResetLimitUs = 100'000;
constexpr uint32_t kStallUs = 1'000'000;
constexpr Duration kCheckInterval = 50ms;

[[gnu::section(".dma")]] ReceiveChain received;
[[gnu::section(".dma")]] SendChain sent;

/// The MAC may miss a write that comes within four periods of the line's clock after another.
void write_surely(Register where, uint32_t value) {
  where.write(value);
  delay(2);
  where.write(value);
}

/// The six lowest bits of the address's CRC, backwards.
uint32_t hash_of(const MacAddress& group) {
  uint32_t reversed = 0;
  asm("rbit %0, %1" : "=r"(reversed) : "r"(crc32(group)));
  return reversed >> 26;
}

void release_frame() {
  received.release();
  kLookForRoom.write(0);
}

}  // namespace

bool EthernetMac::start(const MacAddress& address) {
  address_ = address;
  rmii_.start();
  enable_clocks(kAhb1, kMacClock | kSendClock | kReceiveClock);
  kBusMode.set(kReset);  // It ends only if the PHY's clock runs.
  if (!await(kBusMode, kReset, 0, kResetLimitUs) || !phy_.start()) {
    health_.report(Trouble::kEthernet);
    return false;
  }

  write_surely(kFilter, kGroupsByHash);
  write_surely(kAddressHigh, load_le16(&address[4]));
  write_surely(kAddressLow, load_le32(address.data()));
  // Left alone, a counter that is half full would raise the interrupt for good.
  kMaskReceiveCounts.write(kReceiveCounts);
  kMaskSendCounts.write(kSendCounts);

  write_surely(kBusMode, kBurstsOf16 | kFixedBursts | kAlignedBursts);
  kReceiveChain.write(received.start());
  kSendChain.write(sent.start());
  kInterrupts.write(kReceived | kNormalEvents);
  run_at(LinkRate::k100Full);
  // An erratum corrupts frames that start to go out before they are whole in the MAC.
  write_surely(kOperation, kSendWhole | kReceiveWhole | kKeepWhenFull | kSending | kReceiving);
  enable(kEthernetIrq, *this);
  return true;
}

void EthernetMac::set_groups(std::span<const MacAddress> groups) {
  std::array<uint32_t, 2> hashes{};
  for (const MacAddress& group : groups) {
    const uint32_t hash = hash_of(group);
    hashes[hash / 32] |= 1U << hash % 32;
  }
  write_surely(kHashHigh, hashes[1]);
  write_surely(kHashLow, hashes[0]);
}

void EthernetMac::run_at(LinkRate rate) {
  if (rate != running_at_ && rate != LinkRate::kAuto) {
    running_at_ = rate;
    write_surely(kMacControl, kReserved | kReceiverOn | kTransmitterOn |
                                  (is_100(rate) ? k100Megabits : 0) |
                                  (is_full_duplex(rate) ? kFullDuplex : 0));
  }
}

void EthernetMac::set_rate(LinkRate rate) {
  phy_.set_rate(rate);
  run_at(rate);
}

Instant EthernetMac::poll(Instant now) {
  if (now >= due_) {
    const std::optional<Lan8742::Link> link = phy_.check_link();
    due_ = now + (link ? kCheckInterval : Duration{Mdio::kAccessUs});
    if (link) {
      on_link(*link);
      rmii_.watch();
    }
  }
  return due_;
}

void EthernetMac::on_link(Lan8742::Link link) {
  if (link) {
    run_at(*link);
  }
  loss_unreported_ = loss_unreported_ || (linked_ && !link);
  linked_ = static_cast<bool>(link);
  if (has_stalled() || (!link && link.error() == Lan8742::Down::kNoPhy)) {
    health_.report(Trouble::kEthernet);
  } else {
    health_.clear(Trouble::kEthernet);
  }
}

bool EthernetMac::link_up() { return !std::exchange(loss_unreported_, false) && linked_; }

bool EthernetMac::has_stalled() const {
  const Lock lock;
  return kStatus.has(kBusError) || (!sent.empty() && microseconds() - last_sent_us_ > kStallUs);
}

size_t EthernetMac::receive(MutableBytes out) {
  if (handler_ != nullptr || !received.frame_waits()) {
    return 0;
  }
  const Bytes frame = received.frame();
  const size_t size = frame.size() <= out.size() ? frame.size() : 0;
  std::memcpy(out.data(), frame.data(), size);
  release_frame();
  if (received.frame_waits()) {
    wake_loop();  // Its interrupt has been and gone.
  }
  return size;
}

void EthernetMac::on_interrupt() {
  kStatus.write(kReceived | kNormalEvents);
  FrameHandler* const handler = handler_;
  // A frame that comes meanwhile raises the interrupt again.
  for (size_t count = 0;
       handler != nullptr && count < ReceiveChain::kCount && received.frame_waits(); ++count) {
    if (const Bytes frame = received.frame(); !frame.empty()) {
      handler->on_frame(frame);
    }
    release_frame();
  }
}

void EthernetMac::attach(FrameHandler* handler) {
  const Lock lock;
  handler_ = handler;
  // An answer to one of these would come out of turn.
  for (size_t count = 0; count < ReceiveChain::kCount && received.frame_waits(); ++count) {
    release_frame();
  }
}

bool EthernetMac::send(Bytes frame) {
  const Lock lock;
  if (frame.empty() || frame.size() > kMaxFrameSize || !sent.add(frame)) {
    return false;
  }
  kLookForSent.write(0);
  last_sent_us_ = microseconds();
  return true;
}

}  // namespace slot51::hal::stm32f767
