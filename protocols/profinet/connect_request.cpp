#include "protocols/profinet/connect_request.hpp"

namespace slot51::profinet {
namespace {

using Layout = ExpectedSubmodule::Layout;

constexpr int kItemsInAPass = 6;

/// Nothing for a type that a Connect does not have.
std::optional<RequestBlock> kind_of(BlockType type) {
  switch (type) {
    case BlockType::kAr:
      return RequestBlock::kAr;
    case BlockType::kIocr:
      return RequestBlock::kIocr;
    case BlockType::kAlarmCr:
      return RequestBlock::kAlarmCr;
    case BlockType::kExpectedSubmodule:
      return RequestBlock::kExpectedSubmodule;
    case BlockType::kArRpc:
      return RequestBlock::kArRpc;
    default:
      return std::nullopt;
  }
}

}  // namespace

std::optional<Status> ConnectRequest::parse_some() {
  for (int item = 0; item < kItemsInAPass; ++item) {
    if (const Status status = take_item(); status != Status::kOk || step_ == Step::kDone) {
      return status;
    }
  }
  return std::nullopt;
}

Status ConnectRequest::take_item() {
  switch (step_) {
    case Step::kModule:
      return take_module();
    case Step::kSubmodule:
      return take_submodule();
    case Step::kApi:
      return groups_left_ != 0 ? take_api() : end_iocr();
    case Step::kDataObject:
      return items_left_ != 0 ? take_frame_item() : take_frame_item_count(Step::kIocs);
    case Step::kIocs:
      if (items_left_ != 0) {
        return take_frame_item();
      }
      step_ = Step::kApi;
      return Status::kOk;
    default:
      return rest_.remaining() != 0 ? take_block() : end_round();
  }
}

Status ConnectRequest::take_block() {
  const auto block = parse_block(rest_);
  if (!block) {
    const std::optional<RequestBlock> kind = kind_of(block.error().type);
    return kind ? wrong_length(*kind) : Status::kArgumentLength;
  }
  body_ = ByteReader(block->body);
  if (second_round_) {
    return block->type == BlockType::kIocr ? take_iocr() : Status::kOk;
  }
  return take_first_round_block(*block, kind_of(block->type));
}

Status ConnectRequest::take_first_round_block(const Block& block,
                                              std::optional<RequestBlock> kind) {
  // The AR block comes first, and only once.
  if (relation_.open() == (block.type == BlockType::kAr)) {
    return error_in(RequestBlock::kAr, HeaderField::kType);
  }
  if (!kind || (relation_.device_access() && kind != RequestBlock::kArRpc)) {
    return Status::kUnknownBlock;
  }
  if (const Status status = check_version(block, *kind); status != Status::kOk) {
    return status;
  }
  switch (*kind) {
    case RequestBlock::kAr:
      return take_ar();
    case RequestBlock::kAlarmCr:
      return take_alarm_cr();
    case RequestBlock::kArRpc:
      return take_ar_rpc();
    case RequestBlock::kExpectedSubmodule:
      return begin_list(Step::kModule, error_in(ExpectedField::kNumberOfApis));
    default:
      return Status::kOk;  // An IOCR waits for the second round.
  }
}

Status ConnectRequest::end_round() {
  if (!second_round_) {
    second_round_ = true;
    rest_ = ByteReader(blocks_);
    return Status::kOk;
  }
  step_ = Step::kDone;
  if (!relation_.open()) {
    return Status::kArgumentLength;
  }
  if (relation_.device_access()) {
    return Status::kOk;
  }
  auto& [input, output] = config_.iocrs;
  if (input.type == IocrType::kNone || output.type == IocrType::kNone) {
    return Status::kIocrMissing;
  }
  if (const FrameIdRange ids = frame_ids_of(output); !ids.has(output.frame_id)) {
    output.frame_id = ids.first == input.frame_id ? ids.first + 1 : ids.first;
  }
  return has_alarm_cr_ ? Status::kOk : Status::kAlarmCrCount;
}

Status ConnectRequest::take_ar() {
  const auto ar = parse_ar_block(body_);
  ArParameters& parameters = relation_;
  if (!ar) {
    parameters = ar.error();
    return ar.error().status;
  }
  parameters = *ar;
  relation_.name.assign(ar->station_name);
  return Status::kOk;
}

Status ConnectRequest::take_alarm_cr() {
  if (has_alarm_cr_) {
    return Status::kAlarmCrCount;
  }
  const auto alarm_cr = parse_alarm_cr_block(body_);
  if (!alarm_cr) {
    return alarm_cr.error();
  }
  has_alarm_cr_ = true;
  config_.alarm_cr = *alarm_cr;
  return Status::kOk;
}

Status ConnectRequest::take_ar_rpc() {
  const auto port = parse_ar_rpc_block(body_);
  if (!port) {
    return port.error();
  }
  relation_.rpc_port = *port;
  return Status::kOk;
}

/// Reads the number of modules or APIs. A block that ends before it counts as having none.
Status ConnectRequest::begin_list(Step first, Status if_empty) {
  step_ = first;
  groups_left_ = body_.be16();
  return groups_left_ == 0 ? if_empty : Status::kOk;
}

Status ConnectRequest::take_module() {
  if (groups_left_ == 0) {
    step_ = Step::kBlock;
    return body_.finished() ? Status::kOk : wrong_length(RequestBlock::kExpectedSubmodule);
  }
  const auto module = parse_module_item(body_);
  if (!module) {
    return module.error();
  }
  // A slot may be listed once for each API, but always with the same module.
  for (const ExpectedSubmodule& other : config_.submodules) {
    if (other.address.slot == module->slot && other.module != module->ident) {
      return error_in(ExpectedField::kModuleIdent);
    }
  }
  --groups_left_;
  group_ = {.address = {.api = module->api, .slot = module->slot}, .module = module->ident};
  items_left_ = module->submodules;
  step_ = Step::kSubmodule;
  return items_left_ == 0 ? error_in(ExpectedField::kNumberOfSubmodules) : Status::kOk;
}

Status ConnectRequest::take_submodule() {
  const auto item = parse_submodule_item(body_);
  if (!item) {
    return item.error();
  }
  ExpectedSubmodule submodule{group_};
  submodule.address.subslot = item->subslot;
  submodule.ident = item->ident;
  if (config_.find(submodule.address) != nullptr) {
    return error_in(ExpectedField::kSubslot);
  }
  if (item->shared_or_reduced()) {
    return error_in(ExpectedField::kSubmoduleProperties);
  }
  for (const Direction direction : {kInput, kOutput}) {
    if (item->describes(direction)) {
      const auto size = parse_data_description(body_, direction);
      if (!size) {
        return size.error();
      }
      submodule.layouts[direction].size = *size;
    }
  }
  if (--items_left_ == 0) {
    step_ = Step::kModule;
  }
  return config_.insert(submodule) ? Status::kOk : Status::kOutOfMemory;
}

Status ConnectRequest::take_iocr() {
  const auto iocr = parse_iocr(body_, config_.iocrs);
  if (!iocr) {
    return iocr.error();
  }
  direction_ = iocr->direction();
  if (config_.iocrs[direction_].type != IocrType::kNone) {
    return Status::kOutOfProviders;
  }
  config_.iocrs[direction_] = *iocr;
  return begin_list(Step::kApi, error_in(IocrField::kNumberOfApis));
}

Status ConnectRequest::take_api() {
  --groups_left_;
  group_.address.api = body_.be32();
  return take_frame_item_count(Step::kDataObject);
}

Status ConnectRequest::take_frame_item_count(Step next) {
  step_ = next;
  items_left_ = body_.be16();
  return body_.ok() ? Status::kOk : wrong_length(RequestBlock::kIocr);
}

/// Notes where the controller has put a submodule's data, or its IOCS, in this IOCR's frame.
Status ConnectRequest::take_frame_item() {
  const auto item = parse_frame_item(body_);
  if (!item) {
    return item.error();
  }
  --items_left_;
  const bool is_data = step_ == Step::kDataObject;
  bool known_api = false;
  bool known_slot = false;
  for (ExpectedSubmodule& submodule : config_.submodules) {
    if (submodule.address.api != group_.address.api) {
      continue;
    }
    known_api = true;
    if (submodule.address.slot != item->slot) {
      continue;
    }
    known_slot = true;
    if (submodule.address.subslot != item->subslot) {
      continue;
    }
    // An IOCS answers the data that goes the other way.
    const uint16_t size = submodule.layouts[is_data ? direction_ : opposite(direction_)].size;
    Layout& layout = submodule.layouts[direction_];
    uint16_t& offset = is_data ? layout.data_offset : layout.iocs_offset;
    if (size == Layout::kAbsent || offset != Layout::kAbsent) {
      break;  // It has no such data, or has been listed before.
    }
    if (!is_free(item->offset, is_data ? size + 1U : 1U)) {
      return error_in(is_data ? IocrField::kDataFrameOffset : IocrField::kIocsFrameOffset);
    }
    offset = item->offset;
    return Status::kOk;
  }
  if (known_slot) {
    return error_in(is_data ? IocrField::kDataSubslot : IocrField::kIocsSubslot);
  }
  if (known_api) {
    return error_in(is_data ? IocrField::kDataSlot : IocrField::kIocsSlot);
  }
  return error_in(IocrField::kApi);
}

Status ConnectRequest::end_iocr() {
  step_ = Step::kBlock;
  if (!body_.finished()) {
    return wrong_length(RequestBlock::kIocr);
  }
  for (const ExpectedSubmodule& submodule : config_.submodules) {
    const Layout& layout = submodule.layouts[direction_];
    if (layout.bytes() != 0 && layout.data_offset == Layout::kAbsent) {
      return error_in(IocrField::kNumberOfDataObjects);
    }
  }
  return Status::kOk;
}

/// Whether these bytes are within the frame, and overlap no data, IOPS or IOCS.
bool ConnectRequest::is_free(size_t offset, size_t size) const {
  const size_t end = offset + size;
  for (const ExpectedSubmodule& submodule : config_.submodules) {
    const Layout& layout = submodule.layouts[direction_];
    if ((layout.data_offset < end && offset <= size_t{layout.data_offset} + layout.size) ||
        (layout.iocs_offset < end && offset <= layout.iocs_offset)) {
      return false;
    }
  }
  return end <= config_.iocrs[direction_].data_length;
}

}  // namespace slot51::profinet
