#pragma once

#include "hal/support/assert.hpp"

namespace slot51 {

/// A value, or the reason why there is none. `T` and `E` are small, plain and distinct types.
template <class T, class E>
class [[nodiscard]] Result {
 public:
  constexpr Result(const T& value) : value_(value), ok_(true) {}
  constexpr Result(E error) : error_(error) {}

  constexpr explicit operator bool() const { return ok_; }
  /// These two only if there is a value.
  constexpr const T& operator*() const {
    SLOT51_ASSERT(ok_);
    return value_;
  }
  constexpr const T* operator->() const { return &**this; }
  constexpr T value_or(const T& otherwise) const { return ok_ ? value_ : otherwise; }
  /// Only if there is none.
  constexpr E error() const {
    SLOT51_ASSERT(!ok_);
    return error_;
  }

 private:
  T value_{};
  E error_{};
  bool ok_ = false;
};

}  // namespace slot51
