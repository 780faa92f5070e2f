#include "protocols/cip/object.hpp"

namespace slot51::cip {

bool Object::has_instance(uint16_t instance) const { return instance == 1; }
bool Object::has_attribute(uint16_t /*attribute*/) const { return true; }
Status Object::serve(Call& /*call*/) { return Status::kServiceNotSupported; }

Status check_finished(const ByteReader& in) {
  if (!in.ok()) {
    return Status::kNotEnoughData;
  }
  return in.finished() ? Status::kSuccess : Status::kTooMuchData;
}

Status check_size(Bytes data, size_t size) {
  ByteReader in(data);
  in.skip(size);
  return check_finished(in);
}

}  // namespace slot51::cip
