#include "hal/health.hpp"

#include <bit>

namespace slot51::hal {
namespace {

constexpr uint32_t bit_of(Trouble trouble) {
  return trouble == Trouble::kNone ? 0 : 1U << static_cast<uint8_t>(trouble);
}

}  // namespace

void Health::set_restart(const Restart& restart) {
  restart_ = restart;
  ++changes_;
}

void Health::report(Trouble trouble) { set_standing(standing_ | bit_of(trouble)); }

void Health::clear(Trouble trouble) { set_standing(standing_ & ~bit_of(trouble)); }

void Health::set_standing(uint32_t troubles) {
  if (troubles != standing_) {
    standing_ = troubles;
    ++changes_;
  }
}

bool Health::has(Trouble trouble) const { return (standing_ & bit_of(trouble)) != 0; }

Trouble Health::after(Trouble previous) const {
  const uint32_t later = standing_ & ~((2U << static_cast<uint8_t>(previous)) - 1);
  return later == 0 ? Trouble::kNone : static_cast<Trouble>(std::countr_zero(later));
}

Trouble Health::foremost() const { return standing_ != 0 ? after(Trouble::kNone) : restart_.cause; }

}  // namespace slot51::hal
