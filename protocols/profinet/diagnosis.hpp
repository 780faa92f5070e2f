#pragma once

#include "profiles/core/core.hpp"
#include "protocols/profinet/channel_error.hpp"
#include "protocols/profinet/real_config.hpp"

namespace slot51::profinet {

/// How the port's neighbour differs from the controller's topology: an ExtChannelErrorType.
enum class Mismatch : uint16_t {
  kNone = 0,
  kPeerStation = 0x8000,
  kPeerPort = 0x8001,
  kNoPeer = 0x8005
};

/// What is wrong with one submodule, if anything.
struct Diagnosis {
  ChannelError error = ChannelError::kNone;
  Mismatch detail = Mismatch::kNone;

  bool present() const { return error != ChannelError::kNone; }
  bool operator==(const Diagnosis&) const = default;
};

/// One for each thing that can have a diagnosis.
struct Diagnoses : std::array<Diagnosis, 3> {
  enum Source : uint8_t { kOfDriveLink, kOfDrive, kOfPort };

  /// The submodule that reports the diagnosis at `index`.
  static const Submodule& submodule(size_t index, const RealConfig& real);

  /// In vendor mode only the port has a diagnosis.
  void update(core::Core& core, const RealConfig& real, Mismatch port);
  bool any() const;
};

/// The UserStructureIdentifier and the channel's entry, with which an alarm ends.
void write_channel_diagnosis(ByteWriter& out, const Diagnosis& diagnosis, bool appears);
/// The DiagnosisData block of a record.
void write_diagnosis_data(ByteWriter& out, const SubslotAddress& address,
                          const Diagnosis& diagnosis);

}  // namespace slot51::profinet
