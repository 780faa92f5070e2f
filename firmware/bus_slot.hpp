#pragma once

#include <variant>

#include "hal/board.hpp"
#include "linked_buses.hpp"
#include "profiles/core/bus.hpp"

namespace slot51::firmware {

/// Room for whichever bus runs; they share it. Each `Wiring` is a struct in firmware/buses/ with
/// the bus's class, its strap and module, whether it is selected(), and how to build() it.
template <class... Wiring>
class BasicBusSlot {
 public:
  /// The adapter that a board with this strap is.
  static const link::Hello& module_for(hal::Strap strap) {
    static constexpr link::Hello kNoModule{.name = "none", .settings = {}};
    const link::Hello* module = &kNoModule;
    ((module = Wiring::kStrap == strap ? &Wiring::kModule : module), ...);
    return *module;
  }

  /// The bus that the straps and group 51 ask for: the running one if that is it, or else a new one
  /// in its place. Null if the image or the board lacks it.
  core::Bus* select(const hal::Board& board, core::Core& core, Instant now) {
    core::Bus* bus = nullptr;
    if (!((bus = keep_or_build<Wiring>(board, core, now)) || ...)) {
      clear(core);
    }
    return bus;
  }

  void clear(core::Core& core) {
    core.release();
    slot_.template emplace<std::monostate>();
  }

 private:
  template <class Wired>
  core::Bus* keep_or_build(const hal::Board& board, core::Core& core, Instant now) {
    if (Wired::kStrap != board.switches.strap() || !Wired::selected(board, core.group51())) {
      return nullptr;
    }
    if (auto* running = std::get_if<typename Wired::Bus>(&slot_)) {
      return running;
    }
    clear(core);
    return &Wired::build(slot_, board, core, now);
  }

  std::variant<std::monostate, typename Wiring::Bus...> slot_;
};

using BusSlot = BasicBusSlot<SLOT51_LINKED_BUSES>;

}  // namespace slot51::firmware
