#include "protocols/profinet/catalogue.hpp"

namespace slot51::profinet {

FixedVector<Field, 28> start_up_fields(const Submodule& submodule) {
  using enum Field::Kind;
  FixedVector<Field, 28> fields;
  const bool leads = submodule.role == Role::kPpo || submodule.role == Role::kTelegram;
  if (leads) {
    const bool maps = submodule.role == Role::kTelegram || submodule.output_words > kFixedWords;
    fields.push_back({kStopAction});
    fields.push_back({maps ? kSource : kReserved});
  }
  for (const Field::Kind kind : {kOutput, kInput, kFailSafe}) {
    const size_t words = kind == kInput ? submodule.input_words : submodule.output_words;
    for (size_t word = leads && kind != kFailSafe ? kFixedWords : 0; word < words; ++word) {
      fields.push_back({kind, static_cast<uint8_t>(submodule.first_word + word)});
    }
  }
  return fields;
}

}  // namespace slot51::profinet
