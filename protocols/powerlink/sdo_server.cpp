#include "protocols/powerlink/sdo_server.hpp"

#include <algorithm>

#include "protocols/cia301/conditions.hpp"
#include "protocols/powerlink/conditions.hpp"

namespace slot51::powerlink {
namespace {

using cia301::Abort;
using core::Counter;

/// The first frame of a segmented transfer begins with the size of the whole.
constexpr size_t kDataSizeField = 4;
constexpr uint8_t kLongestSegment = SdoSequence::kMaxPayload - kCommandHeaderSize;
constexpr uint8_t kShortestSegment = 8;

static_assert(kLongestSegment >= cia301::kMaxValueSize,
              "a value is segmented only for a client that has asked for short segments");

constexpr bool is_communication_object(uint16_t index) { return index >= 0x1000 && index < 0x2000; }

/// The first segment of Read by Index or Write by Index.
struct ByIndex {
  cia301::Address address;
  Bytes value;
};

Result<ByIndex, Abort> parse_by_index(const SdoCommand& command) {
  ByteReader in(command.data);
  if (command.header.segmentation == Segmentation::kInitiate) {
    in.skip(kDataSizeField);  // The dictionary checks the length of what has really come.
  }
  const cia301::Address address{.index = in.le16(), .sub = in.u8()};
  in.skip(1);  // Reserved.
  if (!in.ok()) {
    return Abort::kWrongLength;
  }
  return ByIndex{address, in.take_rest()};
}

/// The client's limit in Maximum Segment Size, where 0 is none.
Result<uint16_t, Abort> parse_segment_limit(Bytes data) {
  ByteReader in(data);
  const uint16_t limit = in.le16();
  in.skip(2);  // The place for the server's limit.
  if (!in.ok()) {
    return Abort::kWrongLength;
  }
  if (limit != 0 && limit < kShortestSegment) {
    return Abort::kTooLow;
  }
  return limit;
}

}  // namespace

void SdoServer::reset(Duration timeout) {
  link_.withdraw_sdo();
  sequence_.reset(timeout);
  end_transfer();
  segment_limit_ = kLongestSegment;
}

void SdoServer::end_transfer() {
  dictionary_.cancel();
  phase_ = Phase::kIdle;
}

void SdoServer::receive(const DataLink::Received& frame, uint8_t source, Instant now) {
  // A frame that only opens, closes or acknowledges has no command.
  const SdoCommand command = parse_sdo_command(frame.kept(), frame.size).value_or({});
  // An abort is taken even while a command is being served, as it ends that command.
  switch (sequence_.receive(source, sequence_header_of(frame.kept()),
                            ready() || command.header.abort, now)) {
    case SdoSequence::Event::kDropped:
      diagnostics_.count(Counter::kUnexpectedFrames);
      break;
    case SdoSequence::Event::kEnded:
      link_.withdraw_sdo();  // It belongs to the last connection, and would upset a new one.
      end_transfer();
      segment_limit_ = kLongestSegment;
      break;
    case SdoSequence::Event::kCommand:
      take_command(command);
      if (ready()) {
        sequence_.acknowledge();
      }
      break;
    case SdoSequence::Event::kNone:
      break;
  }
}

void SdoServer::take_command(const SdoCommand& command) {
  const CommandHeader& header = command.header;
  if (header.abort) {
    end_transfer();
    return;
  }
  if (header.response || (header.id == SdoCommandId::kNil && !header.continues())) {
    return;
  }
  if (!header.continues()) {
    transaction_ = header.transaction;
    command_ = header.id;
  } else if (phase_ != Phase::kCollecting || header.transaction != transaction_) {
    diagnostics_.count(Counter::kUnexpectedFrames);  // The rest of a transfer that was aborted.
    return;
  }
  if (!command.whole) {
    answer(Abort::kWrongLength);
  } else if (header.continues()) {
    collect(command.data, header.segmentation == Segmentation::kComplete);
  } else {
    begin(command);
  }
}

void SdoServer::begin(const SdoCommand& command) {
  const bool expedited = command.header.segmentation == Segmentation::kExpedited;
  const bool writes = command_ == SdoCommandId::kWriteByIndex;
  if (expedited && command_ == SdoCommandId::kMaxSegmentSize) {
    limit_segments(command.data);
    return;
  }
  if (!writes && (!expedited || command_ != SdoCommandId::kReadByIndex)) {
    answer(Abort::kUnknownCommand);
    return;
  }
  const auto request = parse_by_index(command);
  if (!request) {
    answer(request.error());
    return;
  }
  address_ = request->address;
  if (writes) {
    size_ = 0;
    collect(request->value, expedited);
  } else {
    dictionary_.begin_read(address_, data_, 0);
    phase_ = Phase::kWorking;
  }
}

void SdoServer::limit_segments(Bytes data) {
  const auto limit = parse_segment_limit(data);
  if (!limit) {
    answer(limit.error());
    return;
  }
  segment_limit_ =
      *limit == 0 || *limit > kLongestSegment ? kLongestSegment : static_cast<uint8_t>(*limit);
  std::array<uint8_t, 4> limits{};
  ByteWriter out(limits);
  out.le16(*limit);
  out.le16(kLongestSegment);
  answer(Abort::kNone, limits);
}

void SdoServer::collect(Bytes data, bool last) {
  const size_t fitting = std::min(data.size(), data_.size() - size_);
  std::copy_n(data.begin(), fitting, data_.begin() + size_);
  size_ += fitting;
  // A full buffer is longer than any object, and the dictionary will say so. That waits for the
  // last segment, as clients go on sending what they have queued.
  phase_ = last ? Phase::kWorking : Phase::kCollecting;
  if (last) {
    dictionary_.begin_write(address_, {.bytes = Bytes(data_).first(size_)});
  }
}

/// The dictionary has ended a read or a write.
void SdoServer::finish(Abort abort) {
  if (command_ == SdoCommandId::kReadByIndex) {
    answer(abort, dictionary_.piece().bytes);
  } else {
    report_write(abort);
    answer(abort);
  }
}

/// A managing node gives up on a node that refuses a part of its configuration, and its user may
/// never see the abort. So the object is named until a write to it succeeds.
void SdoServer::report_write(Abort abort) {
  if (abort == Abort::kNone) {
    if (address_ == refused_) {
      diagnostics_.clear(condition::kSetupRefused);
      diagnostics_.clear(cia301::condition::kMappingRefused);
    }
  } else if (is_communication_object(address_.index) && is_configurable(link_.state)) {
    refused_ = address_;
    diagnostics_.raise(condition::kSetupRefused,
                       {address_.index, address_.sub, static_cast<uint32_t>(abort)});
  }
}

void SdoServer::answer(Abort abort, Bytes data) {
  ByteWriter out(data_);
  aborted_ = abort != Abort::kNone;
  if (aborted_) {
    diagnostics_.count(Counter::kRefusedRequests);
    out.le32(static_cast<uint32_t>(abort));
  } else {
    out.put(data);
  }
  size_ = out.size();
  sent_ = 0;
  phase_ = Phase::kAnswering;
}

void SdoServer::send_segment(Instant now) {
  const bool initiates = sent_ == 0 && size_ > segment_limit_;
  const size_t extra = initiates ? kDataSizeField : 0;
  const size_t count = std::min(size_ - sent_, segment_limit_ - extra);
  const bool last = sent_ + count == size_;
  const Segmentation first_kind = initiates ? Segmentation::kInitiate : Segmentation::kExpedited;
  const Segmentation later_kind = last ? Segmentation::kComplete : Segmentation::kSegment;

  ByteWriter out(sequence_.draft());
  put_command_header(out, {.transaction = transaction_,
                           .response = true,
                           .abort = aborted_,
                           .segmentation = sent_ == 0 ? first_kind : later_kind,
                           .id = command_,
                           .segment_size = static_cast<uint16_t>(extra + count)});
  if (initiates) {
    out.le32(static_cast<uint32_t>(kDataSizeField + size_));
  }
  out.put(Bytes(data_).subspan(sent_, count));
  sequence_.send(out.size(), now);
  sent_ += count;
  phase_ = last ? Phase::kIdle : Phase::kAnswering;
}

void SdoServer::poll(const Station& station, Pass& pass) {
  if (phase_ == Phase::kWorking) {
    if (const cia301::Outcome outcome = dictionary_.poll(pass); !outcome.pending()) {
      finish(outcome.abort());
    }
  }
  if (phase_ == Phase::kAnswering && sequence_.can_send()) {
    send_segment(pass.now());
  }
  if (sequence_.poll(ready(), pass) == SdoSequence::Event::kEnded) {
    end_transfer();
  }
  sequence_.transmit(link_, station);
}

}  // namespace slot51::powerlink
