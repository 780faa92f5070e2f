#include "profiles/odva/object.hpp"

#include <array>

namespace slot51::cip {
namespace {

constexpr Attribute kRevision{1, kUint};
constexpr Attribute kAnyAttribute{0, kBytes, kSettable};

const Attribute* find_attribute(const Object& object, const Call& call) {
  if (call.instance == 0) {
    return call.attribute == kRevision.id ? &kRevision : nullptr;
  }
  const std::span<const Attribute> attributes = object.description().attributes;
  for (const Attribute& attribute : attributes) {
    if (attribute.id == call.attribute && object.has_attribute(attribute.id)) {
      return &attribute;
    }
  }
  return attributes.empty() ? &kAnyAttribute : nullptr;
}

Status set(Object& object, const Attribute& attribute, Call& call) {
  if (!attribute.settable) {
    return Status::kAttributeNotSettable;
  }
  if (attribute.type != kBytes) {
    if (const Status fit = check_size(call, attribute.type & 7U); fit != Status::kSuccess) {
      return fit;
    }
  }
  call.value = 0;
  for (size_t index = call.data.size(); index-- > 0;) {
    call.value = call.value << 8 | call.data[index];
  }
  return attribute.type == kBool && call.value > 1 ? Status::kInvalidAttributeValue
                                                   : object.access(call);
}

Status get(Object& object, const Attribute& attribute, Call& call) {
  if (!call.data.empty()) {
    return Status::kTooMuchData;
  }
  call.value = call.instance == 0 ? object.description().revision : 0;
  const Status status = call.instance == 0 ? Status::kSuccess : object.access(call);
  if (status == Status::kSuccess) {
    const size_t size = attribute.type & 7U;
    std::array<uint8_t, 4> bytes{};
    store_le32(bytes.data(), size < 4 && call.value >> (8 * size) != 0 ? UINT32_MAX : call.value);
    call.reply.put({bytes.data(), size});
  }
  return status;
}

}  // namespace

bool Object::has_instance(uint8_t instance) const { return instance == 1; }
bool Object::has_attribute(uint8_t /*attribute*/) const { return true; }
Status Object::serve(Call& /*call*/) { return Status::kServiceNotSupported; }

Status route(std::span<Object* const> objects, Call& call) {
  Object* object = nullptr;
  for (Object* candidate : objects) {
    object = candidate->description().id == call.class_id ? candidate : object;
  }
  if (object == nullptr || (call.instance != 0 && !object->has_instance(call.instance))) {
    return Status::kObjectDoesNotExist;
  }
  if (!call.gets() && !call.sets()) {
    return call.instance == 0 ? Status::kServiceNotSupported : object->serve(call);
  }
  const Attribute* attribute = find_attribute(*object, call);
  if (attribute == nullptr) {
    return Status::kAttributeNotSupported;
  }
  return call.sets() ? set(*object, *attribute, call) : get(*object, *attribute, call);
}

Status check_size(const Call& call, size_t size) {
  if (call.data.size() == size) {
    return Status::kSuccess;
  }
  return call.data.size() < size ? Status::kNotEnoughData : Status::kTooMuchData;
}

}  // namespace slot51::cip
