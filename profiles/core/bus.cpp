#include "profiles/core/bus.hpp"

namespace slot51::core {

bool has_own_trouble(Core& core) {
  return !core.link().up() || core.store().health() != StoreError::kNone;
}

link::Indication module_indication(Core& core, bool minor_fault) {
  const link::LinkState state = core.link().state();
  if (state == link::LinkState::kPermanentlyLost || state == link::LinkState::kIncompatible ||
      core.store().health() != StoreError::kNone) {
    return {hal::Colour::kRed, link::Pattern::kSteady};
  }
  if (minor_fault || state != link::LinkState::kUp) {
    return {hal::Colour::kRed, link::Pattern::kFlashing};
  }
  return {hal::Colour::kGreen, link::Pattern::kSteady};
}

void Bus::serve_cyclic(Pass& /*pass*/) {}

}  // namespace slot51::core
