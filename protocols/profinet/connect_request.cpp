#include "protocols/profinet/connect_request.hpp"

#include "protocols/profinet/rpc_packet.hpp"

namespace slot51::profinet {
namespace {

constexpr int kItemsInAPass = 6;
constexpr uint8_t kBlockLength = 1;
constexpr uint32_t kLongestHoldTicks = 61440;  // 1.92 s.
constexpr uint32_t kLongestCycleTicks = 16384;

/// Nothing for a type that a Connect does not have.
Faulty part_of(uint16_t type) {
  using enum Faulty;
  constexpr size_t kFirstType = 0x0101;
  static constexpr std::array<Faulty, 7> kParts{kAr, kIocr, kAlarmCr, kExpected, {}, {}, kArRpc};
  return type - kFirstType < kParts.size() ? kParts[type - kFirstType] : Faulty{};
}

[[gnu::always_inline]] inline bool outside(uint32_t value, uint32_t least, uint32_t most) {
  return value - least > most - least;
}

uint16_t first_frame_id(const Iocr& iocr) { return iocr.rt_class() == 1 ? 0xC000 : 0x8000; }

bool has_frame_id(const Iocr& iocr) {
  return iocr.rt_class() == 1 ? !outside(iocr.frame_id, 0xC000, 0xF7FF)
                              : !outside(iocr.frame_id, 0x8000, 0xBBFF);
}

bool is_send_clock(uint16_t value) {
  return std::ranges::any_of(kSendClocks, [value](uint16_t clock) { return clock == value; });
}

// Each of these three gives the number of the block's first wrong field, or 0.

uint8_t wrong_field(const Relation& ar, std::string_view name) {
  static constexpr Uuid kNil;
  const bool supervisor = ar.type == Relation::kSupervisor;
  const bool active = (ar.properties & 7U) == 1;
  const bool companion = (ar.properties >> 9 & 3U) != 0;
  if (ar.type != Relation::kController && !supervisor) {
    return 4;
  }
  if (ar.uuid == kNil) {
    return 5;
  }
  if (is_group(ar.mac.data())) {
    return 7;
  }
  if (!rpc::is_profinet_object(ar.object)) {
    return 8;
  }
  if (!active || companion || ar.device_access() != supervisor) {
    return 9;
  }
  if (outside(ar.timeout_100ms, 1, 1000)) {
    return 10;
  }
  if (name.empty() || name.size() > StationName::kCapacity) {
    return 12;
  }
  return std::ranges::all_of(name, [](char c) { return c >= ' ' && c <= '~'; }) ? 0 : 13;
}

uint8_t wrong_field(const AlarmCr& alarms) {
  constexpr uint32_t kOverUdp = 2;
  if (alarms.type != 1) {
    return 4;
  }
  if (alarms.ether_type != kEtherType) {
    return 5;
  }
  if ((alarms.properties & kOverUdp) != 0) {
    return 6;
  }
  if (outside(alarms.timeout_100ms, 1, 100)) {
    return 7;
  }
  if (outside(alarms.retries, 3, 15)) {
    return 8;
  }
  return outside(alarms.longest, 200, 1432) ? 10 : 0;
}

uint8_t wrong_field(const Iocr& iocr, const Iocr& other) {
  if (outside(iocr.type, 1, 2)) {
    return 4;
  }
  if (other.type != 0 && other.reference == iocr.reference) {
    return 5;
  }
  if (iocr.ether_type != kEtherType) {
    return 6;
  }
  if (outside(iocr.rt_class(), 1, 2)) {
    return 7;
  }
  if (outside(iocr.data_length, 40, kMaxDataLength)) {
    return 8;
  }
  if (iocr.type == kInput + 1 && !has_frame_id(iocr)) {
    return 9;
  }
  if (!is_send_clock(iocr.send_clock)) {
    return 10;
  }
  if (outside(iocr.reduction, 1, kMaxReductionRatio) || iocr.ticks() > kLongestCycleTicks) {
    return 11;
  }
  if (outside(iocr.phase, 1, iocr.reduction)) {
    return 12;
  }
  if (iocr.send_offset_ns != UINT32_MAX && iocr.send_offset_ns >= iocr.send_clock * 31250U) {
    return 14;
  }
  return outside(iocr.hold_factor * iocr.ticks(), 1, kLongestHoldTicks) ? 16 : 0;
}

Status status_of(Faulty part, uint8_t wrong) {
  return wrong == 0 ? Status::kOk : faulty(part, wrong);
}

}  // namespace

ConnectRequest::ConnectRequest(const Reader& blocks) : rest_(blocks), all_(blocks) {}

Status ConnectRequest::parse_some() {
  for (int item = 0; item < kItemsInAPass; ++item) {
    const Status status = next_item();
    if (!block_.ok()) {
      return part_ == Faulty{} ? Status::kArgumentLength : faulty(part_, kBlockLength);
    }
    if (status != Status::kOk || done_) {
      return status;
    }
  }
  return Status::kUnfinished;
}

Status ConnectRequest::next_item() {
  if (items_left_ != 0) {
    --items_left_;
    return second_round_ ? take_object() : take_submodule();
  }
  if (data_objects_ || (second_round_ && groups_left_ != 0)) {
    data_objects_ = !data_objects_;
    if (data_objects_) {
      --groups_left_;
      group_.place.api = block_.u32();
    }
    items_left_ = block_.u16();
    return Status::kOk;
  }
  if (groups_left_ != 0) {
    --groups_left_;
    return take_module();
  }
  if (listing_) {
    listing_ = false;
    return end_list();
  }
  if (rest_.remaining() != 0) {
    return next_block();
  }
  done_ = second_round_;
  second_round_ = true;
  rest_ = all_;
  return done_ ? check_whole() : Status::kOk;
}

Status ConnectRequest::next_block() {
  block_ = Block::from(rest_);
  part_ = part_of(block_.type);
  if (second_round_) {
    return part_ == Faulty::kIocr ? take_iocr() : Status::kOk;
  }
  if (relation_.open() == (part_ == Faulty::kAr)) {
    return faulty(Faulty::kAr, 0);  // It comes first, and once.
  }
  if (part_ == Faulty{} || (relation_.device_access() && part_ != Faulty::kArRpc)) {
    return Status::kUnknownBlock;
  }
  if (const Status status = block_.check_version(part_); status != Status::kOk) {
    return status;
  }
  switch (part_) {
    case Faulty::kAr:
      return take_ar();
    case Faulty::kAlarmCr:
      return take_alarm_cr();
    case Faulty::kExpected:
      return begin_list(4);
    case Faulty::kArRpc:
      relation_.rpc_port = block_.u16();
      return status_of(part_, block_.finished() ? (relation_.rpc_port < 0x0400 ? 4 : 0) : 1);
    default:
      return Status::kOk;
  }
}

Status ConnectRequest::check_whole() {
  auto& [input, output] = plan_.iocrs;
  if (!relation_.open()) {
    return Status::kArgumentLength;
  }
  if (relation_.device_access()) {
    return Status::kOk;
  }
  if (input.type == 0 || output.type == 0) {
    return Status::kIocrMissing;
  }
  if (!has_frame_id(output)) {
    const uint16_t first = first_frame_id(output);
    output.frame_id = first == input.frame_id ? first + 1 : first;
  }
  return plan_.alarms.type == 0 ? Status::kAlarmCrCount : Status::kOk;
}

Status ConnectRequest::take_ar() {
  block_.get<ArBlock>(relation_);
  const std::string_view name = block_.part(block_.u16()).text();
  relation_.name.assign(name);
  return status_of(part_, block_.remaining() > 3 ? kBlockLength : wrong_field(relation_, name));
}

Status ConnectRequest::take_alarm_cr() {
  if (plan_.alarms.type != 0) {
    return Status::kAlarmCrCount;
  }
  block_.get(plan_.alarms);
  return status_of(part_, block_.finished() ? wrong_field(plan_.alarms) : kBlockLength);
}

Status ConnectRequest::take_iocr() {
  direction_ = Reader(block_).u16() == kInput + 1 ? kInput : kOutput;
  Iocr& iocr = plan_.iocrs[direction_];
  const bool twice = iocr.type != 0;
  block_.get(iocr);
  if (const uint8_t wrong = wrong_field(iocr, plan_.iocrs[1 - direction_]); wrong != 0) {
    return faulty(part_, wrong);
  }
  return twice ? Status::kOutOfProviders : begin_list(19);
}

/// `field` is the count of modules or APIs.
Status ConnectRequest::begin_list(uint8_t field) {
  listing_ = true;
  groups_left_ = block_.remaining() < 2 ? 0 : block_.u16();
  return groups_left_ == 0 ? faulty(part_, field) : Status::kOk;
}

Status ConnectRequest::end_list() const {
  if (!block_.finished()) {
    return faulty(part_, kBlockLength);
  }
  for (const Expected& submodule : plan_.expected) {
    const Expected::Part& part = submodule.parts[direction_];
    if (second_round_ && part.bytes() != 0 && part.data_at == Expected::kAbsent) {
      return faulty(Faulty::kIocr, 21);
    }
  }
  return Status::kOk;
}

Status ConnectRequest::take_module() {
  group_.place.api = block_.u32();
  group_.place.slot = block_.u16();
  group_.module = block_.u32();
  items_left_ = block_.u32() & 0xFFFFU;  // After its properties.
  if (group_.place.slot > 0x7FFF) {
    return faulty(Faulty::kExpected, 6);
  }
  for (const Expected& other : plan_.expected) {
    if (other.place.slot == group_.place.slot && other.module != group_.module) {
      return faulty(Faulty::kExpected, 7);
    }
  }
  return items_left_ == 0 ? faulty(Faulty::kExpected, 9) : Status::kOk;
}

Status ConnectRequest::take_submodule() {
  enum Properties : uint16_t { kHasInput = 1, kHasOutput = 2, kSharedOrReduced = 0x001C };
  constexpr Expected::Part kNone{Expected::kAbsent, Expected::kAbsent, Expected::kAbsent};
  group_.place.subslot = block_.u16();
  group_.ident = block_.u32();
  const uint16_t properties = block_.u16();
  if (plan_.find(group_.place) != nullptr || outside(group_.place.subslot, 1, 0x8FFF)) {
    return faulty(Faulty::kExpected, 10);
  }
  if ((properties & kSharedOrReduced) != 0) {
    return faulty(Faulty::kExpected, 12);
  }

  Expected submodule{group_, {kNone, kNone}};
  Status status = Status::kOk;
  // A submodule without data has an input of no bytes, for the sake of its status.
  if ((properties & (kHasInput | kHasOutput)) != kHasOutput) {
    status = take_description(kInput, submodule);
  }
  if (status == Status::kOk && (properties & kHasOutput) != 0) {
    status = take_description(kOutput, submodule);
  }
  if (status != Status::kOk) {
    return status;
  }
  auto& list = plan_.expected;
  if (list.size() == list.kCapacity) {
    return Status::kOutOfMemory;
  }
  Expected* at = list.end();
  for (; at != list.begin() && submodule.place < at[-1].place; --at) {
    at[0] = at[-1];
  }
  *at = submodule;
  list.set_size(list.size() + 1);
  return Status::kOk;
}

Status ConnectRequest::take_description(Direction direction, Expected& submodule) {
  struct Description {
    uint16_t direction;
    uint16_t size;
    uint8_t consumer_status_size;
    uint8_t provider_status_size;
  } data;
  block_.get(data);
  submodule.parts[direction].size = data.size;
  if (data.direction != direction + 1) {
    return faulty(Faulty::kExpected, 13);
  }
  if (data.size >= kMaxDataLength) {
    return faulty(Faulty::kExpected, 14);
  }
  if (data.provider_status_size != 1) {
    return faulty(Faulty::kExpected, 15);
  }
  return data.consumer_status_size != 1 ? faulty(Faulty::kExpected, 16) : Status::kOk;
}

/// Where the controller has put a submodule's data, or its consumer status, in one frame.
Status ConnectRequest::take_object() {
  Place& place = group_.place;
  place.slot = block_.u16();
  place.subslot = block_.u16();
  const uint16_t offset = block_.u16();
  const uint8_t slot_field = data_objects_ ? 22 : 26;
  const uint8_t subslot_field = slot_field + 1;

  uint8_t wrong = 20;
  for (Expected& submodule : plan_.expected) {
    if (submodule.place.api != place.api) {
      continue;
    }
    if (submodule.place.slot != place.slot) {
      wrong = std::max(wrong, slot_field);
      continue;
    }
    wrong = subslot_field;
    Expected::Part& part = submodule.parts[direction_];
    const uint16_t size = submodule.parts[data_objects_ ? direction_ : 1 - direction_].size;
    uint16_t& known = data_objects_ ? part.data_at : part.status_at;
    if (submodule.place.subslot == place.subslot && size != Expected::kAbsent &&
        known == Expected::kAbsent) {
      wrong = is_free(offset, data_objects_ ? size + 1U : 1U) ? 0 : subslot_field + 1;
      known = offset;
      break;
    }
  }
  return status_of(Faulty::kIocr, wrong);
}

bool ConnectRequest::is_free(size_t offset, size_t size) const {
  const size_t end = offset + size;
  for (const Expected& submodule : plan_.expected) {
    const Expected::Part& part = submodule.parts[direction_];
    if ((part.data_at < end && offset <= size_t{part.data_at} + part.size) ||
        (part.status_at < end && offset <= part.status_at)) {
      return false;
    }
  }
  return end <= plan_.iocrs[direction_].data_length;
}

}  // namespace slot51::profinet
