#pragma once

#include "protocols/profinet/diagnosis.hpp"
#include "protocols/profinet/lldp.hpp"

namespace slot51::profinet {

/// The records of the interface and the port: how they are, and what a controller wants of them.
/// What it has written lasts as long as its connection.
class PortRecords {
 public:
  PortRecords(const Station& station, Lldp& lldp) : station_(station), lldp_(lldp) {}

  /// A controller has connected.
  void open(bool legacy_names) { lldp_.use({.legacy_names = legacy_names}); }
  void close();

  Status write(const Submodule& submodule, uint16_t index, Reader& record);
  Status read(const Submodule& submodule, uint16_t index, Writer& out);
  /// PDRealData and PDExpectedData: the records of both submodules together.
  void put_real(Writer& out) const;
  void put_expected(Writer& out) const;

  Mismatch mismatch() const;
  /// The controller has fixed the rate, whatever 51.02 says.
  bool rate_adjusted() const { return rate_adjusted_; }

 private:
  /// A record as it was written.
  struct Kept {
    size_t capacity;
    size_t size = 0;
    std::array<uint8_t, 328> bytes;

    explicit Kept(size_t most) : capacity(most) {}
    Writer& put(Writer& out) const;
  };

  /// What a record asks for.
  struct Wishes {
    Lldp::Options options;
    bool fixed_rate = false;
    /// The offset in the record of the neighbour's port and name, each after its size; 0 for none.
    size_t peer_at = 0;
  };

  Kept* find(const Submodule& submodule, uint16_t index);
  static bool parse_port_record(Reader& record, uint16_t type, Wishes& wishes);
  Writer& put_interface(Writer& out) const;
  Writer& put_port(Writer& out) const;

  const Station& station_;
  Lldp& lldp_;
  bool rate_adjusted_ = false;
  size_t peer_at_ = 0;  ///< Within check_.
  Kept check_{328};
  Kept adjust_{96};
  Kept interface_{12};
};

}  // namespace slot51::profinet
