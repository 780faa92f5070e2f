#pragma once

#include "hal/support/fixed_vector.hpp"
#include "protocols/cip/object.hpp"

namespace slot51::cip {

/// CIP's message router: it takes each explicit request to the object that its path names. A
/// network adds the DriveObjects, and those of its own.
class Router {
 public:
  static constexpr size_t kMaxClasses = 16;

  /// `object` must outlive this, and be the only one of its class.
  void add(Object& object);
  Status route(Call& call) const;

 private:
  Object* find(uint16_t class_id) const;

  FixedVector<Object*, kMaxClasses> objects_;
};

}  // namespace slot51::cip
