#include "hal/stm32f767/ethernet.hpp"

#include <cstring>

#include "hal/stm32f767/clocks.hpp"
#include "hal/stm32f767/pins.hpp"
#include "hal/stm32f767/timer.hpp"
#include "hal/stm32f767/trouble.hpp"
#include "hal/support/crc.hpp"

namespace slot51::hal::stm32f767 {
namespace {

constexpr Register kPhyInterface{0x40013804};  // SYSCFG->PMC
constexpr uint32_t kRmii = 1U << 23;           // SYSCFG_PMC_MII_RMII_SEL
constexpr uint32_t kMacClock = 1U << 25;       // RCC_AHB1ENR_ETHMACEN
constexpr uint32_t kSendClock = 1U << 26;      // RCC_AHB1ENR_ETHMACTXEN
constexpr uint32_t kReceiveClock = 1U << 27;   // RCC_AHB1ENR_ETHMACRXEN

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
constexpr Register kMdioControl{0x40028010};        // ETH->MACMIIAR
constexpr uint32_t kMdioBusy = 1U << 0;             // ETH_MACMIIAR_MB
constexpr uint32_t kMdioWrite = 1U << 1;            // ETH_MACMIIAR_MW
constexpr uint32_t kMdioDivideBy102 = 4U << 2;      // ETH_MACMIIAR_CR_Div102
constexpr uint32_t kMdioRegisterShift = 6;          // ETH_MACMIIAR_MR_Pos
constexpr Register kMdioData{0x40028014};           // ETH->MACMIIDR
constexpr Register kAddressHigh{0x40028040};        // ETH->MACA0HR
constexpr Register kAddressLow{0x40028044};         // ETH->MACA0LR
constexpr Register kMaskReceiveCounts{0x4002810C};  // ETH->MMCRIMR
constexpr uint32_t kReceiveCounts = 1U << 5 | 1U << 6 | 1U << 17;
constexpr Register kMaskSendCounts{0x40028110};  // ETH->MMCTIMR
constexpr uint32_t kSendCounts = 1U << 14 | 1U << 15 | 1U << 21;
constexpr Register kBadChecksums{0x40028194};   // ETH->MMCRFCECR
constexpr Register kBadAlignments{0x40028198};  // ETH->MMCRFAECR

constexpr Register kBusMode{0x40029000};       // ETH->DMABMR
constexpr uint32_t kReset = 1U << 0;           // ETH_DMABMR_SR
constexpr uint32_t kBurstsOf16 = 16U << 8;     // ETH_DMABMR_PBL_16Beat
constexpr uint32_t kFixedBursts = 1U << 16;    // ETH_DMABMR_FB
constexpr uint32_t kAlignedBursts = 1U << 25;  // ETH_DMABMR_AAB
constexpr Register kLookForSent{0x40029004};   // ETH->DMATPDR
constexpr Register kLookForRoom{0x40029008};   // ETH->DMARPDR
constexpr Register kReceiveRing{0x4002900C};   // ETH->DMARDLAR
constexpr Register kSendRing{0x40029010};      // ETH->DMATDLAR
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

// In a descriptor.
constexpr uint32_t kDmaOwns = 1U << 31;            // ETH_DMARXDESC_OWN, ETH_DMATXDESC_OWN
constexpr uint32_t kReceivedLast = 1U << 8;        // ETH_DMARXDESC_LS
constexpr uint32_t kReceivedFirst = 1U << 9;       // ETH_DMARXDESC_FS
constexpr uint32_t kReceivedBadly = 1U << 15;      // ETH_DMARXDESC_ES
constexpr uint32_t kReceivedSize = 0x3FFFU << 16;  // ETH_DMARXDESC_FL
constexpr uint32_t kReceiveRingEnds = 1U << 15;    // ETH_DMARXDESC_RER
constexpr uint32_t kSendRingEnds = 1U << 21;       // ETH_DMATXDESC_TER
constexpr uint32_t kSendFirst = 1U << 28;          // ETH_DMATXDESC_FS
constexpr uint32_t kSendLast = 1U << 29;           // ETH_DMATXDESC_LS

constexpr size_t kChecksumSize = 4;
constexpr size_t kBufferSize = 1536;
constexpr uint32_t kResetLimitUs = 100'000;
constexpr uint32_t kMdioLimitUs = 200;  // One access takes 35.
constexpr uint32_t kRoomLimitUs = 250;  // Two of the longest frames at 100 Mbit/s.
constexpr uint32_t kStallUs = 1'000'000;

struct Descriptor {
  volatile uint32_t status;
  uint32_t sizes;
  uint32_t buffer;
  uint32_t second_buffer;
};

template <size_t kCount>
struct Ring {
  static size_t after(size_t place) { return place + 1 == kCount ? 0 : place + 1; }

  alignas(64) std::array<Descriptor, kCount> descriptors;
  alignas(64) std::array<std::array<uint8_t, kBufferSize>, kCount> buffers;
};

[[gnu::section(".dma")]] Ring<6> received;
[[gnu::section(".dma")]] Ring<4> sent;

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

/// The PHY is at address 0.
bool access_phy(uint8_t number, uint32_t direction) {
  kMdioControl.write(uint32_t{number} << kMdioRegisterShift | kMdioDivideBy102 | direction |
                     kMdioBusy);
  return await(kMdioControl, kMdioBusy, 0, kMdioLimitUs);
}

}  // namespace

bool EthernetMac::start(const MacAddress& address, std::span<const MacAddress> groups) {
  address_ = address;
  enable_clocks(kApb2, kSystemConfigurationClock);
  kPhyInterface.set(kRmii);
  configure(pins::kEthernet);
  enable_clocks(kAhb1, kMacClock | kSendClock | kReceiveClock);
  kBusMode.set(kReset);  // It ends only if the PHY's clock runs.
  if (!await(kBusMode, kReset, 0, kResetLimitUs) || !phy_.start()) {
    report(Trouble::kEthernet);
    return false;
  }

  std::array<uint32_t, 2> hashes{};
  for (const MacAddress& group : groups) {
    const uint32_t hash = hash_of(group);
    hashes[hash / 32] |= 1U << hash % 32;
  }
  write_surely(kHashHigh, hashes[1]);
  write_surely(kHashLow, hashes[0]);
  write_surely(kFilter, kGroupsByHash);
  write_surely(kAddressHigh, load_le16(&address[4]));
  write_surely(kAddressLow, load_le32(address.data()));
  // Left alone, a counter that is half full would raise the interrupt for good.
  kMaskReceiveCounts.write(kReceiveCounts);
  kMaskSendCounts.write(kSendCounts);

  for (size_t place = 0; place < received.buffers.size(); ++place) {
    Descriptor& descriptor = received.descriptors[place];
    descriptor.sizes = kBufferSize | (received.after(place) == 0 ? kReceiveRingEnds : 0);
    descriptor.buffer = address_of(&received.buffers[place]);
    descriptor.status = kDmaOwns;
  }
  for (Descriptor& descriptor : sent.descriptors) {
    descriptor.status = 0;
  }
  finish_accesses();
  write_surely(kBusMode, kBurstsOf16 | kFixedBursts | kAlignedBursts);
  kReceiveRing.write(address_of(&received.descriptors));
  kSendRing.write(address_of(&sent.descriptors));
  kInterrupts.write(kReceived | kNormalEvents);
  run_at(LinkRate::k100Full);
  // An erratum corrupts frames that start to go out before they are whole in the MAC.
  write_surely(kOperation, kSendWhole | kReceiveWhole | kKeepWhenFull | kSending | kReceiving);
  enable(kEthernetIrq, *this);
  return true;
}

uint16_t EthernetMac::read_phy(uint8_t number) {
  return access_phy(number, 0) ? static_cast<uint16_t>(kMdioData.read()) : Lan8742::kNoAnswer;
}

void EthernetMac::write_phy(uint8_t number, uint16_t value) {
  kMdioData.write(value);
  if (!access_phy(number, kMdioWrite)) {
    report(Trouble::kEthernet);
  }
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

bool EthernetMac::link_up() {
  const auto rate = phy_.link();
  if (rate) {
    run_at(*rate);
  }
  if (has_stalled() || (!rate && rate.error() == Lan8742::Down::kNoPhy)) {
    report(Trouble::kEthernet);
  }
  return static_cast<bool>(rate);
}

bool EthernetMac::has_stalled() const {
  const Lock lock;
  const size_t newest = (next_sent_ == 0 ? sent.descriptors.size() : next_sent_) - 1;
  const bool unsent = (sent.descriptors[newest].status & kDmaOwns) != 0;
  return kStatus.has(kBusError) || (unsent && microseconds() - last_sent_us_ > kStallUs);
}

bool EthernetMac::frame_waits() const {
  return (received.descriptors[next_received_].status & kDmaOwns) == 0;
}

Bytes EthernetMac::waiting_frame() const {
  constexpr uint32_t kWhole = kReceivedFirst | kReceivedLast;
  const uint32_t status = received.descriptors[next_received_].status;
  finish_accesses();
  const size_t size = ((status & kReceivedSize) >> 16) - kChecksumSize;
  const bool good = (status & (kWhole | kReceivedBadly)) == kWhole && size <= kMaxFrameSize;
  return {received.buffers[next_received_].data(), good ? size : 0};
}

void EthernetMac::release_frame() {
  finish_accesses();
  received.descriptors[next_received_].status = kDmaOwns;
  finish_accesses();
  kLookForRoom.write(0);
  next_received_ = received.after(next_received_);
}

size_t EthernetMac::receive(MutableBytes out) {
  if (handler_ != nullptr || !frame_waits()) {
    return 0;
  }
  const Bytes frame = waiting_frame();
  const size_t size = frame.size() <= out.size() ? frame.size() : 0;
  std::memcpy(out.data(), frame.data(), size);
  release_frame();
  if (frame_waits()) {
    wake_loop();  // Its interrupt has been and gone.
  }
  return size;
}

void EthernetMac::on_interrupt() {
  kStatus.write(kReceived | kNormalEvents);
  FrameHandler* const handler = handler_;
  // A frame that comes meanwhile raises the interrupt again.
  for (size_t count = 0; handler != nullptr && count < received.buffers.size() && frame_waits();
       ++count) {
    if (const Bytes frame = waiting_frame(); !frame.empty()) {
      handler->on_frame(frame);
    }
    release_frame();
  }
}

void EthernetMac::attach(FrameHandler* handler) {
  const Lock lock;
  handler_ = handler;
  // An answer to one of these would come out of turn.
  for (size_t count = 0; count < received.buffers.size() && frame_waits(); ++count) {
    release_frame();
  }
}

bool EthernetMac::send(Bytes frame) {
  const Lock lock;
  Descriptor& descriptor = sent.descriptors[next_sent_];
  while ((descriptor.status & kDmaOwns) != 0) {
    if (microseconds() - last_sent_us_ > kRoomLimitUs) {
      return false;
    }
  }
  if (frame.size() > kMaxFrameSize) {
    return false;
  }
  uint8_t* buffer = sent.buffers[next_sent_].data();
  std::memcpy(buffer, frame.data(), frame.size());
  descriptor.sizes = frame.size();  // The MAC pads it.
  descriptor.buffer = address_of(buffer);
  next_sent_ = sent.after(next_sent_);
  finish_accesses();
  descriptor.status = kDmaOwns | kSendFirst | kSendLast | (next_sent_ == 0 ? kSendRingEnds : 0);
  finish_accesses();
  kLookForSent.write(0);
  last_sent_us_ = microseconds();
  return true;
}

uint32_t EthernetMac::damaged_frames() const {
  return kBadChecksums.read() + kBadAlignments.read();
}

}  // namespace slot51::hal::stm32f767
