#include "protocols/powerlink/sdo_server.hpp"

namespace slot51::powerlink {
namespace {

using cia301::Abort;

enum CommandId : uint8_t { kNil = 0, kWriteByIndex = 1, kReadByIndex = 2, kMaxSegmentSize = 0x70 };

enum CommandFlag : uint8_t {
  kExpedited = 0x00,
  kInitiate = 0x10,
  kSegment = 0x20,
  kComplete = 0x30,
  kSegmentation = 0x30,
  kAbort = 0x40,
  kResponse = 0x80,
};

constexpr size_t kCommandHeaderSize = 8;
constexpr size_t kDataSizeField = 4;
constexpr uint8_t kLongestSegment = SdoSequence::kMaxPayload - kCommandHeaderSize;
constexpr uint8_t kShortestSegment = 8;

static_assert(kLongestSegment >= cia301::kMaxValueSize,
              "a value is segmented only for a client that has asked for short segments");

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

void SdoServer::receive(const DataLink::Received& frame, Instant now) {
  ByteReader in(frame.kept().subspan(at::kAsndPayload));
  const Bytes header = in.take(SdoSequence::kHeaderSize);
  const size_t size = frame.size - at::kAsndPayload - SdoSequence::kHeaderSize;
  // An abort is taken even while a command is being served, as it ends that command.
  const bool aborts = size >= kCommandHeaderSize && (ByteReader(in).take(3)[2] & kAbort) != 0;
  switch (sequence_.receive(frame.bytes[at::kSource], header, ready() || aborts, now)) {
    case SdoSequence::Event::kDropped:
      ++counters_.dropped;
      break;
    case SdoSequence::Event::kEnded:
      link_.withdraw_sdo();  // It belongs to the last connection, and would upset a new one.
      end_transfer();
      segment_limit_ = kLongestSegment;
      break;
    case SdoSequence::Event::kCommand:
      take_command(in, size);
      if (ready()) {
        sequence_.acknowledge();
      }
      break;
    case SdoSequence::Event::kNone:
      break;
  }
}

inline void SdoServer::take_command(ByteReader in, size_t size) {
  in.u8();
  const uint8_t transaction = in.u8();
  const uint8_t flags = in.u8();
  const uint8_t command = in.u8();
  const size_t segment_size = in.le16();
  in.le16();
  const ByteReader data(in.take(std::min(segment_size, in.remaining())));
  const auto segmentation = static_cast<uint8_t>(flags & kSegmentation);
  const bool continues = segmentation >= kSegment;
  if ((flags & kAbort) != 0) {
    return end_transfer();
  }
  if (!in.ok() || (flags & kResponse) != 0 || (command == kNil && !continues)) {
    return;
  }
  if (continues && (phase_ != Phase::kCollecting || transaction != transaction_)) {
    ++counters_.dropped;  // The rest of a transfer that has been aborted.
    return;
  }
  if (!continues) {
    transaction_ = transaction;
    command_ = command;
  }
  if (segment_size > size - kCommandHeaderSize) {
    answer(Abort::kWrongLength);
  } else if (continues) {
    collect(ByteReader(data).take(data.remaining()), segmentation == kComplete);
  } else {
    begin(segmentation, data);
  }
}

inline void SdoServer::begin(uint8_t segmentation, ByteReader data) {
  if (segmentation == kInitiate) {
    data.le32();  // The total. The dictionary checks the length of what has really come.
  }
  const uint16_t first = data.le16();
  address_ = {first, data.u8()};
  data.u8();
  const bool known =
      command_ == kWriteByIndex ||
      (segmentation == kExpedited && (command_ == kReadByIndex || command_ == kMaxSegmentSize));
  if (!known) {
    answer(Abort::kUnknownCommand);
  } else if (!data.ok()) {
    answer(Abort::kWrongLength);
  } else if (command_ == kWriteByIndex) {
    size_ = 0;
    collect(data.take(data.remaining()), segmentation == kExpedited);
  } else if (command_ == kReadByIndex) {
    dictionary_.begin_read(address_, data_, 0);
    phase_ = Phase::kWorking;
  } else if (first != 0 && first < kShortestSegment) {
    answer(Abort::kTooLow);
  } else {
    // The client's limit, where 0 is none, and then the server's.
    segment_limit_ =
        first == 0 || first > kLongestSegment ? kLongestSegment : static_cast<uint8_t>(first);
    std::array<uint8_t, 4> limits{};
    store_le16(&limits[0], first);
    store_le16(&limits[2], kLongestSegment);
    answer(Abort::kNone, limits);
  }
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

void SdoServer::answer(Abort abort, Bytes data) {
  ByteWriter out(data_);
  aborted_ = abort != Abort::kNone;
  if (aborted_) {
    ++counters_.refused;
    out.le32(static_cast<uint32_t>(abort));
  } else {
    out.put(data);
  }
  size_ = out.size();
  sent_ = 0;
  phase_ = Phase::kAnswering;
}

inline void SdoServer::send_segment(Instant now) {
  const bool initiates = sent_ == 0 && size_ > segment_limit_;
  const size_t extra = initiates ? kDataSizeField : 0;
  const size_t count = std::min(size_ - sent_, segment_limit_ - extra);
  const bool last = sent_ + count == size_;
  const uint8_t segmentation =
      sent_ == 0 ? (initiates ? kInitiate : kExpedited) : (last ? kComplete : kSegment);

  ByteWriter out(sequence_.draft());
  out.u8(0);
  out.u8(transaction_);
  out.u8(static_cast<uint8_t>(kResponse | (aborted_ ? kAbort : 0) | segmentation));
  out.u8(command_);
  out.le16(static_cast<uint16_t>(extra + count));
  out.le16(0);
  if (initiates) {
    out.le32(static_cast<uint32_t>(kDataSizeField + size_));
  }
  out.put(Bytes(data_).subspan(sent_, count));
  sequence_.send(out.size(), now);
  sent_ += count;
  phase_ = last ? Phase::kIdle : Phase::kAnswering;
}

Instant SdoServer::poll(const Station& station, Pass& pass) {
  const Instant now = pass.now();
  if (phase_ == Phase::kWorking) {
    if (const cia301::Outcome outcome = dictionary_.poll(pass); !outcome.pending()) {
      answer(outcome.abort(), command_ == kReadByIndex ? dictionary_.piece().bytes : Bytes{});
    }
  }
  if (phase_ == Phase::kAnswering && sequence_.can_send()) {
    send_segment(now);
  }
  if (sequence_.poll(ready(), now) == SdoSequence::Event::kEnded) {
    end_transfer();
  }
  sequence_.transmit(link_, station);
  return sequence_.deadline();
}

}  // namespace slot51::powerlink
