#include "protocols/cip/router.hpp"

#include <algorithm>

namespace slot51::cip {
namespace {

/// The only attribute of a class itself.
constexpr Attribute kRevision{1, kUint};
constexpr Attribute kAnyAttribute{0, kBytes, kSettable};

const Attribute* find_attribute(const Object& object, const Path& path) {
  if (path.instance == 0) {
    return path.attribute == kRevision.id ? &kRevision : nullptr;
  }
  const std::span<const Attribute> attributes = object.description().attributes;
  for (const Attribute& attribute : attributes) {
    if (attribute.id == path.attribute && object.has_attribute(attribute.id)) {
      return &attribute;
    }
  }
  return attributes.empty() ? &kAnyAttribute : nullptr;
}

Result<uint32_t, Status> parse_value(Type type, ByteReader in) {
  uint32_t value = 0;
  switch (type) {
    case kBytes:
      return value;
    case kUint:
      value = in.le16();
      break;
    case kUdint:
      value = in.le32();
      break;
    default:
      value = in.u8();
      break;
  }
  if (!in.finished()) {
    return check_finished(in);
  }
  if (type == kBool && value > 1) {
    return Status::kInvalidAttributeValue;
  }
  return value;
}

void write_value(Type type, uint32_t value, ByteWriter& out) {
  switch (type) {
    case kBytes:
      break;
    case kUint:
      out.le16(static_cast<uint16_t>(std::min<uint32_t>(value, UINT16_MAX)));
      break;
    case kUdint:
      out.le32(value);
      break;
    default:
      out.u8(static_cast<uint8_t>(std::min<uint32_t>(value, UINT8_MAX)));
      break;
  }
}

Status set(Object& object, const Attribute& attribute, Call& call) {
  if (!attribute.settable) {
    return Status::kAttributeNotSettable;
  }
  const Result<uint32_t, Status> value = parse_value(attribute.type, ByteReader(call.data));
  if (!value) {
    return value.error();
  }
  call.value = *value;
  return object.access(call);
}

Status get(Object& object, const Attribute& attribute, Call& call) {
  if (!call.data.empty()) {
    return Status::kTooMuchData;
  }
  const bool of_class = call.path.instance == 0;
  call.value = of_class ? object.description().revision : 0;
  const Status status = of_class ? Status::kSuccess : object.access(call);
  if (status == Status::kSuccess) {
    write_value(attribute.type, call.value, call.reply);
  }
  return status;
}

}  // namespace

void Router::add(Object& object) {
  SLOT51_ASSERT(find(object.description().id) == nullptr && objects_.size() < kMaxClasses);
  objects_.push_back(&object);
}

Object* Router::find(uint16_t class_id) const {
  for (Object* object : objects_) {
    if (object->description().id == class_id) {
      return object;
    }
  }
  return nullptr;
}

Status Router::route(Call& call) const {
  const Path& path = call.path;
  Object* object = find(path.class_id);
  if (object == nullptr || (path.instance != 0 && !object->has_instance(path.instance))) {
    return Status::kObjectDoesNotExist;
  }
  if (!call.gets() && !call.sets()) {
    return path.instance == 0 ? Status::kServiceNotSupported : object->serve(call);
  }
  const Attribute* attribute = find_attribute(*object, path);
  if (attribute == nullptr) {
    return Status::kAttributeNotSupported;
  }
  return call.sets() ? set(*object, *attribute, call) : get(*object, *attribute, call);
}

}  // namespace slot51::cip
