#include "protocols/profinet/catalogue.hpp"

namespace slot51::profinet {

FixedVector<RecordField, 28> start_up_fields(const Submodule& submodule) {
  using enum RecordField::Kind;
  FixedVector<RecordField, 28> fields;
  const auto add_words = [&](RecordField::Kind kind, size_t first, size_t end) {
    for (size_t word = first; word < end; ++word) {
      fields.push_back({kind, static_cast<uint8_t>(submodule.first_word + word)});
    }
  };
  const bool has_control_word = submodule.role == Role::kPpo || submodule.role == Role::kTelegram;
  if (has_control_word) {
    const bool maps = submodule.role == Role::kTelegram || submodule.output_words > kFixedWords;
    fields.push_back({kStopAction});
    fields.push_back({maps ? kSource : kReserved});
  }
  const size_t first_mapped = has_control_word ? kFixedWords : 0;
  add_words(kOutput, first_mapped, submodule.output_words);
  add_words(kInput, first_mapped, submodule.input_words);
  add_words(kFailSafe, 0, submodule.output_words);
  return fields;
}

}  // namespace slot51::profinet
