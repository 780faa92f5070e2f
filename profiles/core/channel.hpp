#pragma once

#include <cstdint>

namespace slot51::core {

/// Where ProcessData keeps the value of one of TelegramMap's fields. The default one leads nowhere
/// and reads 0.
struct alignas(4) Channel {
  enum class Kind : uint8_t { kUnused, kDataWord, kOutputParameter, kInputParameter };
  /// A parameter is kWord or kWide. A data word is kWord if it comes from the drive as it is.
  enum class Form : uint8_t { kWord, kWide, kToDrive, kFromProfile };

  Kind kind = Kind::kUnused;
  uint8_t index = 0;  ///< The data word's number, or the place in the map.
  uint8_t word = 0;   ///< Its first word among the data words or the mapped ones that go its way.
  Form form = Form::kWord;

  bool used() const { return kind != Kind::kUnused; }
};

}  // namespace slot51::core
