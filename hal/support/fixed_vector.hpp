#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <span>

#include "hal/support/assert.hpp"

namespace slot51 {

/// Up to `N` plain elements, stored in place.
template <class T, size_t N>
class FixedVector {
  static_assert(N <= UINT8_MAX);

 public:
  static constexpr size_t kCapacity = N;

  constexpr FixedVector() = default;
  constexpr FixedVector(std::initializer_list<T> items) {
    for (const T& item : items) {
      push_back(item);
    }
  }

  /// False, and nothing changes, if it is full.
  constexpr bool push_back(const T& item) {
    if (size_ == N) {
      return false;
    }
    items_[size_++] = item;
    return true;
  }
  /// What does not fit is left out.
  constexpr void append(std::span<const T> items) {
    const size_t count = std::min(items.size(), N - size_);
    std::copy_n(items.begin(), count, end());
    size_ = static_cast<uint8_t>(size_ + count);
  }
  /// New elements are zero. A size past the capacity is cut to it.
  constexpr void resize(size_t size) {
    size = std::min(size, N);
    for (size_t i = size_; i < size; ++i) {
      items_[i] = T{};
    }
    size_ = static_cast<uint8_t>(size);
  }
  /// For a caller that has itself filled that many elements from begin().
  constexpr void set_size(size_t size) {
    SLOT51_ASSERT(size <= N);
    size_ = static_cast<uint8_t>(size);
  }
  constexpr void clear() { size_ = 0; }

  constexpr size_t size() const { return size_; }
  constexpr bool empty() const { return size_ == 0; }
  constexpr T& operator[](size_t index) { return items_[index]; }
  constexpr const T& operator[](size_t index) const { return items_[index]; }
  /// The element, or zero past the end.
  constexpr T value_at(size_t index) const { return index < size_ ? items_[index] : T{}; }
  constexpr T* begin() { return items_.data(); }
  constexpr T* end() { return items_.data() + size_; }
  constexpr const T* begin() const { return items_.data(); }
  constexpr const T* end() const { return items_.data() + size_; }

  constexpr bool operator==(const FixedVector& other) const {
    return std::equal(begin(), end(), other.begin(), other.end());
  }

 private:
  std::array<T, N> items_{};
  uint8_t size_ = 0;
};

}  // namespace slot51
