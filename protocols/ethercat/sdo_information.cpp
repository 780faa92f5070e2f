#include "protocols/ethercat/sdo_information.hpp"

namespace slot51::ethercat {
namespace {

using cia301::Abort;
using cia301::Entry;

// The numbers in this file are those of ETG.1000.6.

enum Opcode : uint8_t {
  kGetList = 1,
  kList,
  kGetObject,
  kObjectDescription,
  kGetEntry,
  kEntryDescription,
  kError,
};
constexpr uint8_t kMoreFragments = 0x80;
/// With the opcode, a spare byte, and the number of fragments that are left.
constexpr size_t kHeaderSize = kCoeHeaderSize + 4;

enum ListKind : uint8_t { kLengths, kAll, kForRxPdos, kForTxPdos, kForBackup, kSettings };

/// What a request for an entry may ask for.
enum ValueInfo : uint8_t { kAlwaysGiven = 0x07, kDefault = 0x10, kMinimum = 0x20, kMaximum = 0x40 };

/// An entry's access rights. Reading and writing have a bit for each of PRE-OP, SAFE-OP and OP.
enum Rights : uint8_t {
  kReadAlways = 0x07,
  kWriteInPreOp = 0x08,
  kWriteAlways = 0x38,
  kInRxPdo = 0x40,
  kInTxPdo = 0x80,
};

/// The data types of records.
enum RecordType : uint8_t { kPdoMapping = 0x21, kIdentity = 0x23, kOtherRecord = 0x2A };

void put_opcode(ByteWriter& out, Opcode opcode, size_t fragments_left = 0) {
  put_header(out, Service::kSdoInformation);
  out.le16(static_cast<uint16_t>(opcode | (fragments_left != 0 ? kMoreFragments : 0)));
  out.le16(static_cast<uint16_t>(fragments_left));
}

Progress refuse(ByteWriter& out, Abort why) {
  put_opcode(out, kError);
  out.le32(static_cast<uint32_t>(why));
  return Progress::kRefused;
}

void put_name(ByteWriter& out, std::string_view name, unsigned ordinal) {
  for (const char letter : name) {  // One at a time, so that a small mailbox cuts it.
    out.u8(static_cast<uint8_t>(letter));
  }
  if (ordinal != 0) {
    out.u8(' ');
    if (ordinal >= 10) {
      out.u8(static_cast<uint8_t>('0' + ordinal / 10));
    }
    out.u8(static_cast<uint8_t>('0' + ordinal % 10));
  }
}

uint16_t rights_of(const Entry& entry) {
  unsigned rights = kReadAlways;
  if (entry.is(cia301::kWritable)) {
    rights |= entry.is(cia301::kSetupOnly) ? kWriteInPreOp : kWriteAlways;
  }
  if (entry.is(cia301::kMappable)) {
    rights |= entry.is(cia301::kWritable) ? kInRxPdo | kInTxPdo : kInTxPdo;
  }
  return static_cast<uint16_t>(rights);
}

/// The attributes that decide which lists have an object: those of its first member.
unsigned attributes_of(const cia301::Catalogue& catalogue, uint16_t index) {
  if (cia301::is_parameter_group(index)) {
    // The drive's groups below 10 are its actual signals.
    constexpr uint16_t kFirstGroupOfSettings = cia301::kDataSets + 10;
    return index >= kFirstGroupOfSettings ? cia301::kMappable | cia301::kWritable
                                          : cia301::kMappable;
  }
  const Result<Entry, Abort> member = catalogue.find({index, 1});
  return member ? member->attributes : catalogue.find({index, 0})->attributes;
}

}  // namespace

Result<SdoInformation::Request, MailboxError> SdoInformation::parse(Bytes message) {
  ByteReader in(message);
  Request request{.opcode = static_cast<uint8_t>(in.u8() & ~kMoreFragments)};
  in.skip(kHeaderSize - kCoeHeaderSize - 1);
  request.address.index = in.le16();
  if (request.opcode == kGetEntry) {
    request.address.sub = in.u8();
    request.value_info = in.u8();
  }
  if (!in.ok()) {
    return MailboxError::kTooShort;
  }
  return request;
}

void SdoInformation::begin(const Request& request) {
  request_ = request;
  const uint16_t kind = request.address.index;
  if (request.opcode == kGetList && kind <= kSettings) {
    step_ = Step::kListing;
    list_ = {kind};
    size_ = kind == kLengths ? kSettings + 1 : 1;
    sent_ = 0;
    dictionary_.begin_next_index(0);
  } else if (request.opcode == kGetObject || request.opcode == kGetEntry) {
    step_ = request.opcode == kGetObject ? Step::kObject : Step::kEntry;
    dictionary_.begin_describe(request.address);
  } else {
    step_ = Step::kRefusing;
  }
}

Progress SdoInformation::poll(Pass& pass, ByteWriter& out, size_t room) {
  if (step_ == Step::kRefusing) {
    return refuse(out, Abort::kUnknownCommand);
  }
  if (step_ == Step::kSendingList) {
    return put_fragment(out, room);
  }
  const cia301::Outcome outcome = dictionary_.poll(pass);
  if (outcome.pending()) {
    return Progress::kWorking;
  }
  if (step_ != Step::kListing) {
    return on_described(pass, out, outcome.abort());
  }
  if (outcome.done()) {
    on_index(dictionary_.entry().index);
  } else if (outcome.abort() == Abort::kNoObject) {
    step_ = Step::kSendingList;
  } else {
    return refuse(out, outcome.abort());
  }
  pass.again();
  return Progress::kWorking;
}

Progress SdoInformation::on_described(Pass& pass, ByteWriter& out, Abort result) {
  // Masters ask for each subindex up to the highest, and expect an empty entry for a gap.
  if (step_ == Step::kEntry && result == Abort::kNoSubindex) {
    step_ = Step::kGap;
    dictionary_.begin_describe({request_.address.index, 0});
    pass.again();
    return Progress::kWorking;
  }
  if (result != Abort::kNone) {
    return refuse(out, result);
  }
  if (step_ == Step::kGap && request_.address.sub > dictionary_.entry().last) {
    return refuse(out, Abort::kNoSubindex);
  }
  if (step_ == Step::kObject) {
    put_object(out);
  } else {
    put_entry(out);
  }
  return Progress::kDone;
}

void SdoInformation::on_index(uint16_t index) {
  const unsigned attributes = attributes_of(dictionary_.catalogue(), index);
  enlist(index, kAll);
  if ((attributes & cia301::kMappable) != 0) {
    enlist(index, kForTxPdos);
    if ((attributes & cia301::kWritable) != 0) {
      enlist(index, kForRxPdos);
    }
  }
  dictionary_.begin_next_index(index);
}

void SdoInformation::enlist(uint16_t index, unsigned kind) {
  const uint16_t wanted = request_.address.index;
  if (wanted == kLengths) {
    ++list_[kind];
  } else if (wanted == kind && size_ < list_.size()) {
    list_[size_++] = index;
  }
}

Progress SdoInformation::put_fragment(ByteWriter& out, size_t room) {
  const size_t most = (room - kHeaderSize) / sizeof(uint16_t);
  const size_t fragments_left = (size_ - sent_ - 1) / most;
  put_opcode(out, kList, fragments_left);
  for (const size_t end = std::min(size_, sent_ + most); sent_ < end; ++sent_) {
    out.le16(list_[sent_]);
  }
  return fragments_left != 0 ? Progress::kWorking : Progress::kDone;
}

void SdoInformation::put_object(ByteWriter& out) const {
  const Entry& head = dictionary_.entry();
  auto type = static_cast<uint16_t>(head.type);
  if (head.code == cia301::Code::kArray) {
    type = static_cast<uint16_t>(dictionary_.catalogue().find({head.index, 1})->type);
  } else if (head.code == cia301::Code::kRecord && head.is(cia301::kWritable)) {
    type = kPdoMapping;
  } else if (head.code == cia301::Code::kRecord) {
    type = head.index == cia301::kIdentityObject ? kIdentity : kOtherRecord;
  }
  put_opcode(out, kObjectDescription);
  out.le16(head.index);
  out.le16(type);
  out.u8(head.last);
  out.u8(static_cast<uint8_t>(head.code));
  put_name(out, head.name, head.ordinal);
}

void SdoInformation::put_entry(ByteWriter& out) const {
  put_opcode(out, kEntryDescription);
  out.le16(request_.address.index);
  out.u8(request_.address.sub);
  if (step_ == Step::kGap) {
    out.fill(7);  // No value info, type, length or rights.
    return;
  }
  const Entry& entry = dictionary_.entry();
  const bool parameter = cia301::is_parameter_group(entry.index) && entry.sub != 0;
  const unsigned known =
      parameter ? kDefault | kMinimum | kMaximum : (entry.is(cia301::kHasValue) ? kDefault : 0);
  const unsigned given = request_.value_info & (kAlwaysGiven | known);
  out.u8(static_cast<uint8_t>(given));
  out.le16(static_cast<uint16_t>(entry.type));
  out.le16(bit_length(entry.type));
  out.le16(rights_of(entry));
  const link::Description& limits = dictionary_.limits();
  if ((given & kDefault) != 0) {
    entry.put(out, parameter ? static_cast<uint32_t>(limits.factory) : entry.value);
  }
  if ((given & kMinimum) != 0) {
    entry.put(out, static_cast<uint32_t>(limits.minimum));
  }
  if ((given & kMaximum) != 0) {
    entry.put(out, static_cast<uint32_t>(limits.maximum));
  }
  if (entry.is_head()) {
    put_name(out, kCountName, 0);
  } else {
    put_name(out, entry.name, entry.ordinal);
  }
}

}  // namespace slot51::ethercat
