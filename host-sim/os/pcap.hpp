#pragma once

#include "host-sim/os/file.hpp"

namespace slot51::sim {

/// A capture file for Wireshark. Each packet is written out at once, so it can be read live.
/// It never waits: a failure, or a pipe that is full, ends the capture with a warning.
class Pcap {
 public:
  static constexpr uint32_t kEthernet = 1;

  /// An empty path records nothing.
  Pcap(const std::string& path, uint32_t link_type);

  void record(Bytes packet);

 private:
  std::string path_;
  File file_;
};

}  // namespace slot51::sim
