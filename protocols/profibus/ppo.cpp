#include "protocols/profibus/ppo.hpp"

#include "protocols/profibus/conditions.hpp"

namespace slot51::profibus {

Result<Ppo, core::Finding> parse_configuration(Bytes data) {
  const bool with_pkw = data.size() == 2 && data.front() == Ppo::kPkwIdentifier;
  if (with_pkw || data.size() == 1) {
    for (const Ppo& ppo : kPpos) {
      if (ppo.pzd_identifier == data.back() && (ppo.pkw_size != 0) == with_pkw) {
        return ppo;
      }
    }
  }
  uint32_t identifiers = 0;
  for (const uint8_t identifier : data.first(std::min(data.size(), sizeof(identifiers)))) {
    identifiers = identifiers << 8 | identifier;
  }
  return core::Finding{&condition::kUnknownPpo, {identifiers, static_cast<uint32_t>(data.size())}};
}

}  // namespace slot51::profibus
