#pragma once

#include <variant>

#include "hal/board.hpp"
#include "linked_buses.hpp"
#include "profiles/core/bus.hpp"

namespace slot51::firmware {

/// The wiring of a bus that runs on the IP host. Only such wirings name the host's type, so an
/// image without one has no IP stack.
template <class Wiring>
concept OnIpHost = requires {
  typename Wiring::Host;
};

/// Room for whichever bus runs, and for the IP host under it. Each `Wiring` is a struct in
/// firmware/buses/ with the bus's class, its strap and module, whether it is selected(), and how to
/// build() it.
///
/// All share the same RAM: either one of the buses that have their port to themselves, or the IP
/// host together with at most one of the buses that run on it.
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

  /// Builds the IP host if the straps ask for it and it is not running yet.
  void start_host(const hal::Board& board, core::Core& core, Instant now) {
    if constexpr (kHasHost) {
      if (((OnIpHost<Wiring> && Wiring::kStrap == board.switches.strap()) || ...) &&
          board.ethernet != nullptr && !std::holds_alternative<Network>(slot_)) {
        clear(core);
        slot_.template emplace<Network>(board, core, now);
      }
    }
  }

  /// Calls `use` with the IP host, if that is running.
  void with_host([[maybe_unused]] auto use) {
    if constexpr (kHasHost) {
      if (Network* network = std::get_if<Network>(&slot_)) {
        use(network->host);
      }
    }
  }

  /// The bus that the straps and group 51 ask for: the running one if that is it, or else a new one
  /// in its place. Null if the image or the board lacks it.
  core::Bus* select(const hal::Board& board, core::Core& core, Instant now) {
    core::Bus* bus = nullptr;
    if (!((bus = keep_or_build<Wiring>(board, core, now)) || ...)) {
      end_bus(core);
    }
    return bus;
  }

  /// The IP host stays.
  void end_bus(core::Core& core) {
    if constexpr (kHasHost) {
      if (Network* network = std::get_if<Network>(&slot_)) {
        empty(network->bus, core);
        return;
      }
    }
    clear(core);
  }

  /// Ends the bus and the IP host.
  void clear(core::Core& core) { empty(slot_, core); }

 private:
  static constexpr bool kHasHost = (OnIpHost<Wiring> || ...);

  /// Holds the place of a `T` in the variant where it does not belong.
  template <class T>
  struct Absent {};
  template <bool kBelongs, class T>
  using OnlyIf = std::conditional_t<kBelongs, T, Absent<T>>;

  /// The host's type, as the first wiring that has one names it.
  template <class First = void, class... Rest>
  static auto host_type() {
    if constexpr (OnIpHost<First>) {
      return std::type_identity<typename First::Host>{};
    } else if constexpr (sizeof...(Rest) != 0) {
      return host_type<Rest...>();
    } else {
      return std::type_identity<std::monostate>{};
    }
  }

  struct Network {
    Network(const hal::Board& board, core::Core& core, Instant now)
        : host(*board.ethernet, core.group51(), core.diagnostics(), board.switches.address(), now) {
    }

    typename decltype(host_type<Wiring...>())::type host;
    std::variant<std::monostate, OnlyIf<OnIpHost<Wiring>, typename Wiring::Bus>...> bus;
  };

  static void empty(auto& variant, core::Core& core) {
    core.release();  // While the bus's profile is still there.
    variant.template emplace<std::monostate>();
    core.release();  // Of what its destructor has left.
    // A bus's destructor has to cancel these, or the core would write into whatever comes next.
    SLOT51_ASSERT(!core.parameters().has_access_of(variant) && !core.store().has_save_of(variant));
  }

  template <class Wired>
  core::Bus* keep_or_build(const hal::Board& board, core::Core& core, Instant now) {
    if (Wired::kStrap != board.switches.strap() || !Wired::selected(board, core.group51())) {
      return nullptr;
    }
    if constexpr (OnIpHost<Wired>) {
      Network* network = std::get_if<Network>(&slot_);
      if (network == nullptr) {
        return nullptr;
      }
      if (auto* running = std::get_if<typename Wired::Bus>(&network->bus)) {
        return running;
      }
      end_bus(core);
      return &Wired::build(network->bus, network->host, board, core, now);
    } else {
      if (auto* running = std::get_if<typename Wired::Bus>(&slot_)) {
        return running;
      }
      clear(core);
      return &Wired::build(slot_, board, core, now);
    }
  }

  std::variant<std::monostate, OnlyIf<kHasHost, Network>,
               OnlyIf<!OnIpHost<Wiring>, typename Wiring::Bus>...>
      slot_;
};

using BusSlot = BasicBusSlot<SLOT51_LINKED_BUSES>;

}  // namespace slot51::firmware
