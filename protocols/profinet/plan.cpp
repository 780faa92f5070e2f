#include "protocols/profinet/plan.hpp"

namespace slot51::profinet {

const Expected* Plan::find(const Place& place) const {
  for (const Expected& submodule : expected) {
    if (submodule.place == place) {
      return &submodule;
    }
  }
  return nullptr;
}

}  // namespace slot51::profinet
