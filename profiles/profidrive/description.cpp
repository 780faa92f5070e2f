#include "profiles/profidrive/description.hpp"

#include "hal/support/bytes.hpp"

namespace slot51::profidrive {
namespace {

// The identifier's bits above the data type. The drive link carries no units, so none is given.
constexpr unsigned kNoUnit = 1U << 8;
constexpr unsigned kNotWritable = 1U << 9;
constexpr unsigned kChangedFromFactory = 1U << 12;
constexpr unsigned kResetOnly = 1U << 13;
constexpr unsigned kArray = 1U << 14;

constexpr uint32_t kFloatingPointOne = 0x3F800000;

enum Element : uint8_t { kIdentifier = 1, kElements, kFactor, kName = 6, kLowLimit, kHighLimit };

Description build(Type type, unsigned bits, uint16_t elements, std::string_view name, uint32_t low,
                  uint32_t high) {
  Description out{};
  const auto at = [&out](Element element) { return &out[kDescriptionElements[element].offset]; };
  store_be16(at(kIdentifier), static_cast<uint16_t>(static_cast<unsigned>(type) | bits | kNoUnit));
  store_be16(at(kElements), elements);
  store_be32(at(kFactor), kFloatingPointOne);
  for (size_t index = 0; index < kDescriptionElements[kName].size; ++index) {
    at(kName)[index] = static_cast<uint8_t>(index < name.size() ? name[index] : ' ');
  }
  store_be32(at(kLowLimit), low);
  store_be32(at(kHighLimit), high);
  return out;
}

}  // namespace

Description description_of(const Parameter& parameter, uint16_t number) {
  const unsigned bits = (parameter.writable ? 0 : kNotWritable) |
                        (parameter.maximum == 0 ? kResetOnly : 0) |
                        (parameter.elements != 0 && !parameter.is_string() ? kArray : 0);
  const uint32_t widest = UINT32_MAX >> (32 - 8 * parameter.size());
  const std::string_view name = parameter.name;
  Description description =
      build(parameter.type, bits, parameter.elements, name, 0,
            parameter.writable && parameter.maximum != 0 ? parameter.maximum : widest);
  uint8_t& last = description[kDescriptionElements[kName].offset + name.size() - 1];
  if (last >= '0' && last <= '9') {
    last = static_cast<uint8_t>(last + number - parameter.number);
  }
  return description;
}

Description description_of(const link::Reply& reply) {
  using link::Trait;
  const link::Description& drive = reply.description;
  const bool wide = reply.traits.has(Trait::kWide);
  const Type type = reply.traits.has(Trait::kSigned)
                        ? (wide ? Type::kInteger32 : Type::kInteger16)
                        : (wide ? Type::kUnsigned32 : Type::kUnsigned16);
  const unsigned changed = reply.value != drive.factory ? kChangedFromFactory : 0;
  return build(type, reply.traits.has(Trait::kReadOnly) ? kNotWritable : changed, 0,
               drive.name.view(), static_cast<uint32_t>(drive.minimum),
               static_cast<uint32_t>(drive.maximum));
}

}  // namespace slot51::profidrive
