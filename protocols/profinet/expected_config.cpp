#include "protocols/profinet/expected_config.hpp"

namespace slot51::profinet {

const ExpectedSubmodule* ExpectedConfig::find(const SubslotAddress& address) const {
  for (const ExpectedSubmodule& submodule : submodules) {
    if (submodule.address == address) {
      return &submodule;
    }
  }
  return nullptr;
}

bool ExpectedConfig::insert(const ExpectedSubmodule& submodule) {
  if (submodules.size() == kMaxSubmodules) {
    return false;
  }
  size_t index = submodules.size();
  submodules.set_size(index + 1);
  for (; index != 0 && submodule.address < submodules[index - 1].address; --index) {
    submodules[index] = submodules[index - 1];
  }
  submodules[index] = submodule;
  return true;
}

}  // namespace slot51::profinet
