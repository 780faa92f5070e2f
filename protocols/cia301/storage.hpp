#pragma once

// The write hooks of objects 0x1010 and 0x1011, store and restore. The profile's values are in
// three places: the dimension factor in the adapter's flash, the choice of profile in 51.02, and
// the limits, ramps and PID values among the drive's parameters.

#include "protocols/cia301/transfer.hpp"

namespace slot51::cia301 {

/// CiA 301's guards against a stray write: "save" and "load" in ASCII.
inline constexpr uint32_t kSaveSignature = 0x65766173;
inline constexpr uint32_t kLoadSignature = 0x64616F6C;

/// A hook that runs `kAction` if the signature has been written.
template <uint32_t kSignature, Hook kAction>
Outcome on_signature(Transfer& transfer) {
  return transfer.number() == kSignature ? kAction(transfer) : Abort::kNotStored;
}

Outcome store_profile(Transfer& transfer);
Outcome store_drive(Transfer& transfer);
Outcome restore_all(Transfer& transfer);
Outcome restore_profile(Transfer& transfer);
Outcome restore_drive(Transfer& transfer);

}  // namespace slot51::cia301
