#pragma once

// The block of the calls that step a connection on or end it, and of their responses.

#include "protocols/profinet/block.hpp"
#include "protocols/profinet/uuid.hpp"

namespace slot51::profinet {

/// The ControlCommand field.
enum class Command : uint16_t {
  kPrmEnd = 0x0001,            ///< The controller has written all its start-up records.
  kApplicationReady = 0x0002,  ///< The device has put them in force.
  kRelease = 0x0004,
  kDone = 0x0008,  ///< In every response.
};

/// Which request or response a block is.
struct ControlKind {
  BlockType type;
  Command command;

  constexpr ControlKind response() const { return {response_to(type), Command::kDone}; }
  /// For the status that names a wrong field.
  constexpr RequestBlock request_block() const {
    return type == BlockType::kRelease ? RequestBlock::kRelease : RequestBlock::kControl;
  }
};

inline constexpr ControlKind kPrmEnd{BlockType::kPrmEnd, Command::kPrmEnd};
inline constexpr ControlKind kApplicationReady{BlockType::kApplicationReady,
                                               Command::kApplicationReady};
inline constexpr ControlKind kRelease{BlockType::kRelease, Command::kRelease};

struct ControlBlock {
  static constexpr size_t kSize = 32;

  Uuid relation;
  uint16_t session_key = 0;
};

Result<ControlBlock, Status> parse_control_block(Bytes blocks, ControlKind kind);
void write_control_block(ByteWriter& out, ControlKind kind, const ControlBlock& control);

}  // namespace slot51::profinet
