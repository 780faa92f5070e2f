#include "protocols/cia301/sdo_server.hpp"

#include <algorithm>
#include <utility>

namespace slot51::cia301 {
namespace {

bool is_upload(SdoCommand command) {
  return command == SdoCommand::kInitiateUpload || command == SdoCommand::kUploadSegment;
}

}  // namespace

void SdoServer::reset() {
  if (std::exchange(accessing_, false)) {
    objects_->cancel();
  }
  next_segment_.reset();
  busy_ = false;
}

void SdoServer::receive(const SdoRequest& request, ObjectAccess& objects) {
  const bool is_segment = request.command == SdoCommand::kDownloadSegment ||
                          request.command == SdoCommand::kUploadSegment;
  // A segment that does not wait for the response before it is out of turn.
  if (!is_segment || busy_) {
    reset();
  }
  command_ = request.command;
  busy_ = command_ != SdoCommand::kAbort;
  if (is_segment) {
    abort_ = continue_transfer(request);
  } else {
    objects_ = &objects;
    abort_ = initiate(request);
  }
}

Abort SdoServer::initiate(const SdoRequest& request) {
  address_ = request.address;
  toggle_ = true;  // So that the first segment has 0.
  transferred_ = 0;
  size_.reset();
  if (command_ == SdoCommand::kInitiateUpload) {
    unsent_ = {};
    read_more();
    return Abort::kNone;
  }
  if (command_ != SdoCommand::kInitiateDownload) {
    return Abort::kUnknownCommand;
  }
  size_ = request.size;
  const bool is_whole = request.last && request.data.size() <= buffer_.size();
  streamed_ = !is_whole && objects_->is_streamed(address_);
  if (!streamed_ && size_.value_or(0) > buffer_.size()) {
    return Abort::kTooLong;
  }
  return download(request.data, request.last);
}

Abort SdoServer::continue_transfer(const SdoRequest& request) {
  if (next_segment_ != command_) {
    return Abort::kUnknownCommand;
  }
  toggle_ = !toggle_;
  if (request.toggle.value_or(toggle_) != toggle_) {
    return Abort::kToggleBit;
  }
  return is_upload(command_) ? Abort::kNone : download(request.data, request.last);
}

Abort SdoServer::download(Bytes data, bool last) {
  if (size_) {
    const size_t left = *size_ - transferred_;
    if (data.size() > left || (last && data.size() != left)) {
      return Abort::kWrongLength;
    }
  }
  if (streamed_ && data.size() > buffer_.size()) {
    return Abort::kTooLong;
  }
  // A value of no indicated size may be cut here. It then fills the buffer, which is more than any
  // entry takes that is not streamed, so it is refused after its last segment.
  const size_t start = streamed_ ? 0 : std::min<size_t>(transferred_, buffer_.size());
  const size_t count = std::min(data.size(), buffer_.size() - start);
  std::copy_n(data.begin(), count, buffer_.subspan(start).begin());
  if (last || streamed_) {
    objects_->begin_write(address_, {.bytes = buffer_.first(start + count),
                                     .offset = streamed_ ? transferred_ : 0,
                                     .last = last,
                                     .size = size_});
    accessing_ = true;
  }
  transferred_ += static_cast<uint32_t>(data.size());
  next_segment_ = last ? std::nullopt : std::optional(SdoCommand::kDownloadSegment);
  return Abort::kNone;
}

/// Moves what is unsent to the front of the buffer, and has the next piece put behind it.
void SdoServer::read_more() {
  ByteWriter(buffer_).put(unsent_);
  unsent_ = buffer_.first(unsent_.size());
  objects_->begin_read(address_, buffer_.subspan(unsent_.size()),
                       transferred_ + static_cast<uint32_t>(unsent_.size()));
  accessing_ = true;
}

Abort SdoServer::on_read(const Piece& piece) {
  if (!size_) {
    size_ = piece.size;
  } else if (piece.bytes.empty()) {
    return Abort::kNoData;  // The value has shrunk since its size was told.
  }
  unsent_ = unsent_.empty() ? piece.bytes : buffer_.first(unsent_.size() + piece.bytes.size());
  return Abort::kNone;
}

bool SdoServer::upload(SdoResponse& response, const SdoRoom& room) {
  const bool is_segment = command_ == SdoCommand::kUploadSegment;
  const size_t left = *size_ - transferred_;
  response.expedited = !is_segment && left != 0 && left <= std::min(room.expedited, buffer_.size());
  const size_t most = is_segment ? room.segment : (response.expedited ? left : room.initiate);
  const size_t count = std::min({left, most, buffer_.size()});
  if (unsent_.size() < count) {
    return false;
  }
  response.size = *size_;
  response.data = unsent_.first(count);
  // Where an initiate can carry no data, even an empty value takes a segment.
  response.last = count == left && most != 0;
  unsent_ = unsent_.subspan(count);
  transferred_ += static_cast<uint32_t>(count);
  next_segment_ = response.last ? std::nullopt : std::optional(SdoCommand::kUploadSegment);
  return true;
}

std::optional<SdoResponse> SdoServer::poll(Pass& pass, const SdoRoom& room) {
  SLOT51_ASSERT(busy_);
  if (accessing_) {
    const Outcome outcome = objects_->poll(pass);
    if (outcome.pending()) {
      return std::nullopt;
    }
    accessing_ = false;
    abort_ = outcome.done() && is_upload(command_) ? on_read(objects_->piece()) : outcome.abort();
  }
  if (abort_ != Abort::kNone) {
    reset();
    return SdoResponse{.command = SdoCommand::kAbort, .address = address_, .abort = abort_};
  }
  SdoResponse response{.command = command_, .address = address_, .toggle = toggle_};
  if (is_upload(command_) && !upload(response, room)) {
    read_more();
    pass.again();
    return std::nullopt;
  }
  busy_ = false;
  return response;
}

}  // namespace slot51::cia301
