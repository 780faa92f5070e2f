#pragma once

#include <string_view>

#include "protocols/modbus/codec.hpp"

namespace slot51::modbus {

/// Answers function 43/14, Read Device Identification, and returns the size of the reply. `reply`
/// has kMaxPduSize bytes, and may be the buffer that holds `request`.
Result<size_t, Exception> identify(Bytes request, std::string_view drive_name, MutableBytes reply);

}  // namespace slot51::modbus
