#pragma once

// The blocks that list submodules: as expected, as they are, and how the two differ.

#include "protocols/profinet/diagnosis.hpp"

namespace slot51::profinet {

/// Which submodules a record is about: those in the subslot, slot or API of `address`, or all.
struct Scope {
  enum class Level : uint8_t { kSubslot, kSlot, kApi, kAll };

  SubslotAddress address;
  Level level = Level::kAll;

  bool has(const SubslotAddress& other) const;
};

void write_expected_identification(ByteWriter& out, const ExpectedConfig& expected,
                                   const Scope& scope);
void write_real_identification(ByteWriter& out, const RealConfig& real, const Scope& scope);
/// I&M0FilterData: which submodule carries the device's I&M records.
void write_im_filter(ByteWriter& out, const RealConfig& real);
/// The ModuleDiffBlock, or nothing if all is as expected and no such submodule has a diagnosis.
/// `real` has been adapted to `expected`.
void write_module_diff(ByteWriter& out, const ExpectedConfig& expected, const RealConfig& real,
                       const Diagnoses& diagnoses);

}  // namespace slot51::profinet
