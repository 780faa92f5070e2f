#include "host-sim/os/pcap.hpp"

#include <fcntl.h>

#include <chrono>
#include <vector>

#include "hal/support/time.hpp"
#include "host-sim/os/log.hpp"
#include "host-sim/text/escaping.hpp"

namespace slot51::sim {

Pcap::Pcap(const std::string& path, uint32_t link_type) : path_(path) {
  if (path.empty()) {
    return;
  }
  std::array<uint8_t, 24> header{};
  ByteWriter out(header);
  constexpr uint32_t kVersion24 = 0x00040002;
  for (const uint32_t field : {0xA1B2C3D4U, kVersion24, 0U, 0U, 0xFFFFU, link_type}) {
    out.le32(field);
  }
  file_ = File(open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC | O_NONBLOCK, 0666));
  if (!file_ || !file_.write_all(header)) {
    const bool unread = errno == ENXIO;
    fail("cannot write " + quote(path), unread ? "if it is a FIFO, start its reader first" : "");
  }
  constexpr int kPipeSize = 1 << 20;  // To bridge a reader's pauses. Only a pipe takes it.
  fcntl(file_.fd(), F_SETPIPE_SZ, kPipeSize);
}

void Pcap::record(Bytes packet) {
  if (!file_) {
    return;
  }
  const auto time = std::chrono::system_clock::now().time_since_epoch();
  std::vector<uint8_t> record(16 + packet.size());
  ByteWriter out(record);
  out.le32(static_cast<uint32_t>(time / 1s));
  out.le32(static_cast<uint32_t>(time % 1s / 1us));
  out.le32(static_cast<uint32_t>(packet.size()));
  out.le32(static_cast<uint32_t>(packet.size()));
  out.put(packet);
  if (!file_.write_all(record)) {
    const std::string cause =
        errno == EAGAIN ? "its reader does not keep up" : std::generic_category().message(errno);
    log("warning: the capture in " + quote(path_) + " has stopped: " + cause);
    file_ = File();
  }
}

}  // namespace slot51::sim
