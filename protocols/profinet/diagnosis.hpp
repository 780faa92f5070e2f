#pragma once

#include "profiles/core/core.hpp"
#include "protocols/profinet/channel_error.hpp"
#include "protocols/profinet/inventory.hpp"

namespace slot51::profinet {

/// How the port's neighbour differs from the controller's topology: an extended error type.
enum class Mismatch : uint16_t {
  kNone = 0,
  kPeerStation = 0x8000,
  kPeerPort = 0x8001,
  kNoPeer = 0x8005
};

/// What is wrong with one submodule, if anything.
struct alignas(4) Diagnosis {
  ChannelError error = ChannelError::kNone;
  Mismatch detail = Mismatch::kNone;

  bool present() const { return error != ChannelError::kNone; }
  bool operator==(const Diagnosis&) const = default;
};

/// Of the drive link, the drive and the port, in this order.
struct Diagnoses : std::array<Diagnosis, 3> {
  /// The submodule that reports the diagnosis at `index`.
  static const Submodule& source(size_t index, const Inventory& inventory);

  /// In vendor mode only the port has a diagnosis.
  void update(core::Core& core, const Inventory& inventory, Mismatch port);
  bool any() const;
};

/// The structure's identifier and the channel's entry, as in an alarm.
Writer& put_channel(Writer& out, const Diagnosis& diagnosis, bool appears);
/// The DiagnosisData block of a record.
void put_diagnosis(Writer& out, const Place& place, const Diagnosis& diagnosis);

}  // namespace slot51::profinet
