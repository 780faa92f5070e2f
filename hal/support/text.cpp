#include "hal/support/text.hpp"

namespace slot51 {
namespace {

class Printer {
 public:
  explicit Printer(std::span<char> out) : out_(out) {}

  void letter(char letter) {
    if (size_ < out_.size()) {
      out_[size_++] = letter;
    }
  }

  void number(uint32_t value, uint32_t base, size_t least_digits) {
    std::array<char, 10> digits{};
    size_t count = 0;
    for (; value != 0 || count < least_digits; value /= base) {
      digits[count++] = "0123456789ABCDEF"[value % base];
    }
    while (count > 0) {
      letter(digits[--count]);
    }
  }

  void mark(char kind, uint32_t value) {
    if (kind == 'x') {
      number(value, 16, value > 0xFFFF ? 8 : (value > 0xFF ? 4 : 2));
    } else if (kind == 'p') {
      number(value / 100, 10, 2);
      letter('.');
      number(value % 100, 10, 2);
    } else if (kind == 'a') {
      for (int shift = 24; shift > 0; shift -= 8) {
        number(value >> shift & 0xFFU, 10, 1);
        letter('.');
      }
      number(value & 0xFFU, 10, 1);
    } else {
      number(value, 10, 1);
    }
  }

  size_t size() const { return size_; }

 private:
  std::span<char> out_;
  size_t size_ = 0;
};

}  // namespace

size_t format(std::span<char> out, const char* pattern, std::initializer_list<uint32_t> values) {
  return format(out, pattern, std::span(values.begin(), values.size()));
}

size_t format(std::span<char> out, const char* pattern, std::span<const uint32_t> values,
              std::string_view text) {
  Printer printer(out);
  auto value = values.begin();
  for (; *pattern != '\0'; ++pattern) {
    if (pattern[0] == '%' && pattern[1] == 's') {
      ++pattern;
      for (const char letter : text) {
        printer.letter(letter);
      }
    } else if (pattern[0] == '%' && pattern[1] != '\0' && value != values.end()) {
      printer.mark(*++pattern, *value++);
    } else {
      printer.letter(*pattern);
    }
  }
  return printer.size();
}

}  // namespace slot51
