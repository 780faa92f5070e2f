#pragma once

// An SDO in an ASnd, as EPSG DS 301 lays it out: the sequence layer's header, and behind it the
// command layer's header and data.

#include "protocols/powerlink/frame.hpp"

namespace slot51::powerlink {

inline constexpr size_t kSequenceHeaderSize = 4;
inline constexpr size_t kCommandHeaderSize = 8;

/// The standard's "rcon" and "scon".
enum class ConnectionCode : uint8_t {
  kNone,
  kInitialising,
  kValid,
  /// Valid, with a request: to repeat in the receive field, and to acknowledge in the send field.
  kRequest,
};

/// Sequence numbers have six bits, and wrap.
inline constexpr uint8_t kSequenceNumbers = 64;

struct SequenceField {
  uint8_t number = 0;
  ConnectionCode code = ConnectionCode::kNone;
};

struct SequenceHeader {
  SequenceField receive;  ///< The last frame that the sender has taken from the other end.
  SequenceField send;     ///< This frame.
};

enum class SdoCommandId : uint8_t {
  kNil = 0,
  kWriteByIndex = 1,
  kReadByIndex = 2,
  kMaxSegmentSize = 0x70,
};

enum class Segmentation : uint8_t { kExpedited, kInitiate, kSegment, kComplete };

struct CommandHeader {
  /// It carries more of a transfer that another frame has begun.
  bool continues() const {
    return segmentation == Segmentation::kSegment || segmentation == Segmentation::kComplete;
  }

  uint8_t transaction = 0;
  bool response = false;
  bool abort = false;
  Segmentation segmentation = Segmentation::kExpedited;
  SdoCommandId id = SdoCommandId::kNil;
  uint16_t segment_size = 0;
};

struct CommandFrame {
  CommandHeader header;
  bool whole = false;  ///< The frame was as long as its segment size says.
  Bytes data;          ///< As much of the segment as was kept.
};

/// `frame` has kShortestFrame bytes or more, which is enough.
SequenceHeader sequence_header_of(Bytes frame);
/// `kept` is the start of a frame that was `size` bytes long.
Result<CommandFrame, FrameError> parse_sdo_command(Bytes kept, size_t size);

void put_sequence_header(ByteWriter& out, SequenceHeader header);
void put_command_header(ByteWriter& out, const CommandHeader& header);

}  // namespace slot51::powerlink
