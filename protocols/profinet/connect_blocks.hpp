#pragma once

// The parsers of a Connect's blocks and of the items in their lists. Each checks what can be
// checked without the other blocks, and names the first wrong field.

#include "protocols/profinet/block.hpp"
#include "protocols/profinet/expected_config.hpp"
#include "protocols/profinet/relation.hpp"

namespace slot51::profinet {

struct ArBlock : ArParameters {
  std::string_view station_name;
};

/// It has the fields that could be read, so that the log book can say who was refused.
struct FaultyArBlock : ArParameters {
  Status status{};
};

Result<ArBlock, FaultyArBlock> parse_ar_block(ByteReader in);
Result<AlarmCr, Status> parse_alarm_cr_block(ByteReader in);
/// The port of the controller's RPC server.
Result<uint16_t, Status> parse_ar_rpc_block(ByteReader in);

// An ExpectedSubmoduleBlockReq lists modules. Each lists its submodules, and each of those has a
// description for one direction or both.

struct ModuleItem {
  uint32_t api = 0;
  uint16_t slot = 0;
  uint32_t ident = 0;
  uint16_t submodules = 0;
};

struct SubmoduleItem {
  uint16_t subslot = 0;
  uint32_t ident = 0;
  uint16_t properties = 0;

  /// One without any data has an input of no bytes, for the sake of its statuses.
  bool describes(Direction direction) const;
  /// It is a shared input, or has its data or statuses left out of the frames.
  bool shared_or_reduced() const;
};

Result<ModuleItem, Status> parse_module_item(ByteReader& in);
Result<SubmoduleItem, Status> parse_submodule_item(ByteReader& in);
/// The size of the submodule's data.
Result<uint16_t, Status> parse_data_description(ByteReader& in, Direction direction);

// An IOCRBlockReq has fixed fields and then lists APIs. Each has two lists that say where things
// are in the frame: one for the submodules' data, and one for their IOCS.

struct FrameItem {
  uint16_t slot = 0;
  uint16_t subslot = 0;
  uint16_t offset = 0;
};

/// The fixed fields. `earlier` are the IOCRs so far, whose references it must not repeat.
Result<Iocr, Status> parse_iocr(ByteReader& in, const std::array<Iocr, 2>& earlier);
Result<FrameItem, Status> parse_frame_item(ByteReader& in);

struct FrameIdRange {
  uint16_t first;
  uint16_t last;

  bool has(uint16_t id) const { return id >= first && id <= last; }
};

/// The frame IDs that the IOCR's real-time class allows.
FrameIdRange frame_ids_of(const Iocr& iocr);

}  // namespace slot51::profinet
