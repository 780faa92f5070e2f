#include "protocols/profinet/channel_error.hpp"

namespace slot51::profinet {

ChannelError channel_error(uint16_t drivecom) {
  for (const FaultRange& range : kFaultRanges) {
    if (drivecom >= range.first && drivecom <= range.last) {
      return range.error;
    }
  }
  return drivecom == 0 ? ChannelError::kNone : ChannelError::kOther;
}

}  // namespace slot51::profinet
