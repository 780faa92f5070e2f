#pragma once

// Parameter descriptions, which a master asks for with attribute 20h.

#include "profiles/profidrive/parameter.hpp"

namespace slot51::profidrive {

using Description = std::array<uint8_t, 46>;

/// `number` is one that the row has.
Description description_of(const Parameter& parameter, uint16_t number);
/// From the drive's answer to Operation::kDescribe.
Description description_of(const link::Reply& reply);

struct DescriptionElement {
  uint8_t offset;
  uint8_t size;
  uint8_t format;
};

/// By subindex. 0 is the whole of it.
inline constexpr std::array<DescriptionElement, 13> kDescriptionElements{{
    {0, 46, 10},  // An octet string.
    {0, 2, 35},   // Identifier: a bit sequence.
    {2, 2, 6},    // Number of elements.
    {4, 4, 8},    // Standardisation factor: floating point.
    {8, 2, 10},   // Variable attribute.
    {10, 4, 10},  // Reserved.
    {14, 16, 9},  // Name.
    {30, 4, 10},  // Low limit.
    {34, 4, 10},  // High limit.
    {38, 2, 10},  // Reserved.
    {40, 2, 35},  // Identifier extension.
    {42, 2, 6},   // Reference parameter.
    {44, 2, 35},  // Normalisation.
}};

}  // namespace slot51::profidrive
