#pragma once

#include <optional>

#include "protocols/profinet/connect_blocks.hpp"

namespace slot51::profinet {

/// Reads the blocks of a Connect and checks them against each other. It takes a few items in each
/// pass of the loop, as the whole would hold up cyclic data.
///
/// It goes through the blocks twice. The second round is for the IOCRs, which refer to submodules
/// that may come after them.
class ConnectRequest {
 public:
  /// The bytes must last until parse_some() has given its result.
  explicit ConnectRequest(Bytes blocks) : blocks_(blocks), rest_(blocks) {}

  /// Nothing while there is more to do. It chooses the outputs' frame ID if that was left open.
  std::optional<Status> parse_some();

  const Relation& relation() const { return relation_; }
  ExpectedConfig& config() { return config_; }

 private:
  /// What comes next.
  enum class Step : uint8_t { kBlock, kModule, kSubmodule, kApi, kDataObject, kIocs, kDone };

  Status take_item();
  Status take_block();
  Status take_first_round_block(const Block& block, std::optional<RequestBlock> kind);
  Status end_round();

  Status take_ar();
  Status take_alarm_cr();
  Status take_ar_rpc();
  Status begin_list(Step first, Status if_empty);
  Status take_module();
  Status take_submodule();

  Status take_iocr();
  Status take_api();
  Status take_frame_item_count(Step next);
  Status take_frame_item();
  Status end_iocr();
  bool is_free(size_t offset, size_t size) const;

  Step step_ = Step::kBlock;
  bool second_round_ = false;
  bool has_alarm_cr_ = false;
  Direction direction_ = kInput;  ///< Of the IOCR that is being read.
  uint16_t groups_left_ = 0;      ///< Modules or APIs, in the present block.
  uint16_t items_left_ = 0;       ///< In the present list of the present module or API.
  SubmoduleId group_;             ///< That module or API.
  Bytes blocks_;
  ByteReader rest_;           ///< The blocks after the present one.
  ByteReader body_{Bytes{}};  ///< What is left of the present one.
  Relation relation_;
  ExpectedConfig config_;
};

}  // namespace slot51::profinet
