#include "host-sim/board/ethernet_cable.hpp"

#include <sys/socket.h>

#include "hal/support/crc.hpp"
#include "host-sim/board/emulated_uart.hpp"
#include "host-sim/user_error.hpp"

namespace slot51::sim {
namespace {

constexpr size_t kMostWaiting = 256;

/// A locally administered address that is the same on each run. It follows the serial number, so
/// simulators that share one of those need --mac.
hal::MacAddress choose_mac(const Options& options) {
  if (!options.mac.empty()) {
    return parse_mac(options.mac);
  }
  const uint32_t host = options.iface.empty() ? 0 : crc32(mac_of_interface(options.iface));
  hal::MacAddress mac{0x02, 0x51};
  store_be32(&mac[2], serial_number(options) ^ host);
  return mac;
}

using Padding = std::array<uint8_t, hal::Ethernet::kMinFrameSize>;

/// The frame as it would be on a wire. `room` starts as zeros.
Bytes padded(Bytes frame, Padding& room) {
  if (frame.size() >= room.size()) {
    return frame;
  }
  std::copy(frame.begin(), frame.end(), room.begin());
  return room;
}

}  // namespace

EthernetCable::EthernetCable(const Options& options, uint16_t tcp_port)
    : raw_(!options.iface.empty() || !options.tap.empty()), mac_(choose_mac(options)) {
  const Network::Deliver deliver = [this](Bytes frame) { arrive(frame); };
  if (raw_) {
    network_ = open_raw(options, deliver);
  } else if (tcp_port != 0) {
    const Endpoint listen =
        parse_endpoint(options.listen.empty() ? std::to_string(kUsualPort) : options.listen);
    network_ = open_forwarded(listen, tcp_port, deliver);
  } else {
    throw UserError("--bus " + options.bus + " needs --iface NAME or --tap NAME");
  }
  pcap_.emplace(options.pcap,
                Pcap::kEthernet);  // Last, so that a bad flag does not erase an old capture.
}

void EthernetCable::plug_into(EmulatorPorts& emulator) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0, ends.data()) != 0) {
    fail("cannot make a socket for QEMU");
  }
  emulator_ = File(ends[0]);
  emulator.files.emplace_back(ends[1]);
  emulator.arguments.insert(
      emulator.arguments.end(),
      {"-nic", "socket,id=bus,fd=" + std::to_string(ends[1]) + ",mac=" + mac_text(mac_)});
  monitor_ = connect_monitor(emulator);
  emulated_link_ = true;
}

void EthernetCable::watch(Poller& poller) {
  network_->watch(poller);
  if (emulator_) {
    emulator_index_ = poller.watch(emulator_.fd(), waiting_.empty() ? POLLIN : POLLIN | POLLOUT);
    monitor_->watch(poller);
  }
}

void EthernetCable::service(const Poller& poller, Instant /*now*/) {
  network_->service(poller);
  if (!emulator_) {
    return;
  }
  show_link_to_emulator();
  std::array<uint8_t, kMaxFrameSize> frame{};
  for (size_t count = 0; poller.events(emulator_index_) != 0 && count < kMostWaiting; ++count) {
    const ssize_t size = recv(emulator_.fd(), frame.data(), frame.size(), 0);
    if (size <= 0) {
      break;
    }
    send(Bytes(frame).first(static_cast<size_t>(size)));
  }
  while (!waiting_.empty() && emulator_.write_all(waiting_.front())) {
    waiting_.pop_front();
  }
}

void EthernetCable::show_link_to_emulator() {
  monitor_->exchange();
  if (emulated_link_ == wire().pulled()) {
    emulated_link_ = !emulated_link_;
    monitor_->write(as_bytes(emulated_link_ ? "set_link bus on\n" : "set_link bus off\n"));
  }
}

std::string EthernetCable::where() const {
  return "on " + network_->where() + (raw_ ? " as " + mac_text(mac_) : "");
}

void EthernetCable::arrive(Bytes frame) {
  constexpr size_t kHeaderSize = 14;
  if (frame.size() < kHeaderSize || frame.size() > kMaxFrameSize ||
      ((frame[0] & 1U) == 0 && !std::equal(mac_.begin(), mac_.end(), frame.begin()))) {
    return;
  }
  Padding room{};
  frame = padded(frame, room);
  pcap_->record(frame);
  wire().carry(Wire::kToDrive, frame, [this](Bytes carried) {
    if (waiting_.size() < kMostWaiting) {
      waiting_.emplace_back(carried.begin(), carried.end());
    }
  });
}

size_t EthernetCable::receive(MutableBytes out) {
  if (waiting_.empty()) {
    return 0;
  }
  const std::vector<uint8_t> frame = std::move(waiting_.front());
  waiting_.pop_front();
  const size_t size = frame.size() <= out.size() ? frame.size() : 0;
  std::copy_n(frame.begin(), size, out.begin());
  return size;
}

bool EthernetCable::send(Bytes frame) {
  Padding room{};
  wire().carry(Wire::kFromDrive, padded(frame, room), [this](Bytes carried) {
    pcap_->record(carried);
    network_->send(carried);
  });
  return true;
}

}  // namespace slot51::sim
