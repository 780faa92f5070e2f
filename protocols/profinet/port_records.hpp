#pragma once

#include "protocols/profinet/diagnosis.hpp"
#include "protocols/profinet/lldp.hpp"
#include "protocols/profinet/status.hpp"

namespace slot51::profinet {

/// The records of the interface and the port, which the standard calls the physical device (PDev):
/// how they are, and what a controller wants of them. What it has written lasts as long as its
/// connection.
class PortRecords {
 public:
  /// The neighbour that the controller's topology has.
  struct Peer {
    std::string_view port;
    std::string_view station;
  };

  PortRecords(const Station& station, Lldp& lldp) : station_(station), lldp_(lldp) {}
  PortRecords(const PortRecords&) = delete;

  /// A controller has connected.
  void open(bool legacy_names) { lldp_.use({.legacy_names = legacy_names}); }
  void close();

  Status write(const Submodule& submodule, uint16_t index, Bytes record);
  Status read(const Submodule& submodule, uint16_t index, ByteWriter& out) const;
  /// PDRealData and PDExpectedData: the records of both submodules together.
  void read_real_data(ByteWriter& out) const;
  void read_expected_data(ByteWriter& out) const;

  Mismatch mismatch() const;
  /// The controller has fixed the rate, whatever 51.02 says.
  bool rate_adjusted() const { return rate_adjusted_; }

 private:
  /// A record as the controller wrote it, to be read back.
  template <size_t N>
  class Copy {
   public:
    static constexpr size_t kCapacity = N;

    Bytes bytes() const { return Bytes(bytes_).first(size_); }
    void assign(Bytes record) {
      SLOT51_ASSERT(record.size() <= N);
      size_ = record.size();
      ByteReader(record).copy_to(MutableBytes(bytes_).first(size_));
    }

   private:
    size_t size_ = 0;
    std::array<uint8_t, N> bytes_;
  };

  Status write_port_check(Bytes record);
  Status write_port_adjust(Bytes record);
  Status write_interface_adjust(Bytes record);
  void read_interface(ByteWriter& out) const;
  void read_port(ByteWriter& out) const;

  const Station& station_;
  Lldp& lldp_;
  bool rate_adjusted_ = false;
  std::optional<Peer> peer_;  ///< Its texts are in port_check_.
  Copy<328> port_check_;
  Copy<96> port_adjust_;
  Copy<12> interface_adjust_;
};

}  // namespace slot51::profinet
