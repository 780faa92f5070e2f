#pragma once

#include <cstdint>
#include <initializer_list>
#include <span>
#include <string_view>

#include "hal/support/fixed_vector.hpp"

namespace slot51 {

/// Up to `N` characters, stored in place. Longer text is cut.
template <size_t N>
struct Text : FixedVector<char, N> {
  constexpr Text() = default;
  constexpr Text(std::string_view text) {
    for (const char letter : text) {
      this->push_back(letter);
    }
  }
  constexpr Text(const char* text) : Text(std::string_view(text)) {}

  /// As assigning a Text, without the temporary.
  void assign(std::string_view text) { this->set_size(text.copy(this->begin(), N)); }

  /// What does not fit is left out.
  constexpr void append(std::string_view text) { FixedVector<char, N>::append(text); }

  constexpr std::string_view view() const { return {this->begin(), this->size()}; }
};

/// Copies `pattern` to `out`, putting the next value in place of each mark, and returns the length.
/// The marks are %d (decimal), %x (hex, in whole bytes), %p (a parameter number, as 51.02) and
/// %a (an IPv4 address). %s takes no value, and stands for `text`.
size_t format(std::span<char> out, const char* pattern, std::span<const uint32_t> values,
              std::string_view text = {});
size_t format(std::span<char> out, const char* pattern, std::initializer_list<uint32_t> values);

}  // namespace slot51
