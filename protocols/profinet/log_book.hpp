#pragma once

#include "hal/support/time.hpp"
#include "protocols/profinet/uuid.hpp"

namespace slot51::profinet {

/// Why the latest connections were refused or ended, for an engineering tool to read.
class LogBook {
 public:
  void add(const Uuid& relation, uint32_t pnio_status, Instant now);
  /// The LogBookData block. The newest entry comes first.
  void write(ByteWriter& out, Instant now) const;

 private:
  static constexpr size_t kEntries = 16;
  /// The time, the relation, the status and a detail. They are kept as they are in the record, so
  /// that reading all of them is a short pass.
  using Entry = std::array<uint8_t, 32>;

  size_t added_ = 0;
  std::array<Entry, kEntries> ring_;
};

}  // namespace slot51::profinet
