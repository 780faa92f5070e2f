#include "protocols/ethercat/sdo_information.hpp"

#include "protocols/canopen/objects.hpp"
#include "protocols/ethercat/objects.hpp"

namespace slot51::ethercat {
namespace {

using canopen::Abort;
using canopen::Entry;

/// Each response's opcode is one more than its request's.
enum Opcode : uint8_t { kGetList = 1, kGetObject = 3, kGetEntry = 5, kError = 7 };
constexpr unsigned kMoreFragments = 0x80;
constexpr size_t kHeaderSize = kCoeHeaderSize + 4;

enum ListKind : uint8_t { kLengths, kAll, kForRxPdos, kForTxPdos, kForBackup, kSettings };

// What a request for an entry may ask for, beyond what every response has.
constexpr unsigned kAlwaysGiven = 0x07;
constexpr unsigned kDefault = 0x10;
constexpr unsigned kMinimum = 0x20;
constexpr unsigned kMaximum = 0x40;

void put_opcode(ByteWriter& out, uint32_t opcode, uint32_t fragments_left = 0) {
  put_header(out, Service::kSdoInformation);
  out.le32(fragments_left << 16 | opcode);
}

void put_name(ByteWriter& out, const char* name, unsigned ordinal) {
  for (; *name != '\0'; ++name) {  // A letter at a time, so that a small mailbox cuts it.
    out.u8(static_cast<uint8_t>(*name));
  }
  if (ordinal != 0) {
    out.u8(' ');
    if (ordinal >= 10) {
      out.u8(static_cast<uint8_t>('0' + ordinal / 10));
    }
    out.u8(static_cast<uint8_t>('0' + ordinal % 10));
  }
}

/// Three bits for reading in PRE-OP, SAFE-OP and OP, three for writing, then RxPDO and TxPDO.
uint16_t access_of(const Entry& entry) {
  const bool writable = entry.is(canopen::kWritable);
  const unsigned write = entry.is(canopen::kSetupOnly) ? 0x08 : 0x38;
  const unsigned map = writable ? 0xC0 : 0x80;
  return static_cast<uint16_t>(0x07 | (writable ? write : 0) |
                               (entry.is(canopen::kMappable) ? map : 0));
}

}  // namespace

bool SdoInformation::begin(const Bytes& request) {
  if (request.size() < kMinRequestSize) {
    return false;
  }
  const unsigned opcode = request[0] & ~kMoreFragments;
  address_ = {load_le16(&request[4]), 0};
  step_ = Step::kRefusing;
  if (opcode == kGetList && address_.index <= kSettings) {
    step_ = Step::kListing;
    list_ = {address_.index};
    size_ = address_.index == kLengths ? kSettings + 1 : 1;
    sent_ = 0;
    dictionary_.begin_next_index(0);
  } else if (opcode == kGetObject || opcode == kGetEntry) {
    step_ = Step::kObject;
    if (opcode == kGetEntry) {
      if (request.size() < kMinRequestSize + 2) {
        return false;
      }
      step_ = Step::kEntry;
      address_.sub = request[6];
      wanted_ = request[7];
    }
    dictionary_.begin_describe(address_);
  }
  return true;
}

Progress SdoInformation::poll(ByteWriter& out, size_t room) {
  if (step_ == Step::kSendingList) {
    return put_fragment(out, room);
  }
  if (!dictionary_.poll()) {
    return Progress::kWaiting;
  }
  Abort outcome = step_ == Step::kRefusing ? Abort::kUnknownCommand : dictionary_.outcome();
  if (step_ == Step::kListing && outcome == Abort::kNone) {
    on_index(dictionary_.entry().index);
    return Progress::kWorking;
  }
  if (step_ == Step::kListing && outcome == Abort::kNoObject) {
    step_ = Step::kSendingList;
    return Progress::kWorking;
  }
  // Masters ask for each subindex up to the highest, and expect an empty entry for a gap.
  if (step_ == Step::kEntry && outcome == Abort::kNoSubindex) {
    step_ = Step::kGap;
    dictionary_.begin_describe({address_.index, 0});
    return Progress::kWorking;
  }
  if (step_ == Step::kGap && outcome == Abort::kNone && address_.sub > dictionary_.entry().last) {
    outcome = Abort::kNoSubindex;
  }
  if (outcome != Abort::kNone) {
    put_opcode(out, kError);
    out.le32(static_cast<uint32_t>(outcome));
    return Progress::kRefused;
  }
  step_ == Step::kObject ? put_object(out) : put_entry(out);
  return Progress::kDone;
}

inline void SdoInformation::on_index(uint16_t index) {
  // The drive's groups below 10 are its actual signals. In any other object the first member tells.
  constexpr uint16_t kFirstGroupOfSettings = canopen::kDataSets + 10;
  Entry first;
  first.attributes = canopen::kMappable |
                     (index >= kFirstGroupOfSettings ? canopen::kWritable : canopen::kReadOnly);
  const canopen::Catalogue catalogue = dictionary_.catalogue();
  if (catalogue.find({index, 1}, first) == Abort::kNoSubindex) {
    catalogue.find({index, 0}, first);
  }
  enlist(index, kAll);
  if (first.is(canopen::kMappable)) {
    enlist(index, kForTxPdos);
    if (first.is(canopen::kWritable)) {
      enlist(index, kForRxPdos);
    }
  }
  dictionary_.begin_next_index(index);
}

void SdoInformation::enlist(uint16_t index, unsigned kind) {
  if (address_.index == kLengths) {
    ++list_[kind];
  } else if (address_.index == kind && size_ < list_.size()) {
    list_[size_++] = index;
  }
}

inline Progress SdoInformation::put_fragment(ByteWriter& out, size_t room) {
  const size_t most = (room - kHeaderSize) / 2;
  const auto fragments_left = static_cast<uint32_t>((size_ - sent_ - 1) / most);
  put_opcode(out, (kGetList + 1) | (fragments_left != 0 ? kMoreFragments : 0), fragments_left);
  for (const size_t end = std::min(size_, sent_ + most); sent_ < end; ++sent_) {
    out.le16(list_[sent_]);
  }
  return fragments_left != 0 ? Progress::kWorking : Progress::kDone;
}

inline void SdoInformation::put_object(ByteWriter& out) const {
  constexpr uint16_t kMappingType = 0x21;
  constexpr uint16_t kIdentityType = 0x23;
  constexpr uint16_t kOtherRecordType = 0x2A;
  const Entry& head = dictionary_.entry();
  auto type = static_cast<uint16_t>(head.type);
  if (head.code == canopen::Code::kArray) {
    Entry first;
    dictionary_.catalogue().find({head.index, 1}, first);
    type = static_cast<uint16_t>(first.type);
  } else if (head.code == canopen::Code::kRecord) {
    type = head.index == 0x1018 ? kIdentityType : kOtherRecordType;
    type = head.is(canopen::kWritable) ? kMappingType : type;
  }
  put_opcode(out, kGetObject + 1);
  out.le16(head.index);
  out.le16(type);
  out.u8(head.last);
  out.u8(static_cast<uint8_t>(head.code));
  put_name(out, head.name, head.ordinal);
}

inline void SdoInformation::put_entry(ByteWriter& out) const {
  put_opcode(out, kGetEntry + 1);
  out.le16(address_.index);
  out.u8(address_.sub);
  if (step_ == Step::kGap) {
    out.fill(7);
    return;
  }
  const Entry& entry = dictionary_.entry();
  const bool parameter = canopen::is_parameter_group(entry.index) && entry.sub != 0;
  const unsigned known =
      parameter ? kDefault | kMinimum | kMaximum : (entry.is(canopen::kHasValue) ? kDefault : 0);
  const unsigned given = wanted_ & (kAlwaysGiven | known);
  out.u8(static_cast<uint8_t>(given));
  out.le16(static_cast<uint16_t>(entry.type));
  out.le16(bit_length(entry.type, entry.size()));
  out.le16(access_of(entry));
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
  entry.is_head() ? put_name(out, kCountName, 0) : put_name(out, entry.name, entry.ordinal);
}

}  // namespace slot51::ethercat
