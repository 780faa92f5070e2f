#include "protocols/modbus/transaction.hpp"

#include "protocols/modbus/identification.hpp"

namespace slot51::modbus {
namespace {

using core::Counter;
using core::Direction;
using link::Error;
using link::Operation;

/// The reply to a write is the start of its request: the function, the address, and the count or
/// the value.
constexpr size_t kWriteReplySize = 5;
/// The reply to a read has its function and a byte count before the words.
constexpr size_t kReadReplyHeaderSize = 2;

bool holds_data_words(Range range) { return range.first < core::kFirstParameter; }

/// Only parameters need the drive's word that they can be read or written.
Range parameters_in(Range range) { return holds_data_words(range) ? Range{} : range; }

/// True of an empty range too.
bool exists(Range range, uint32_t data_words) {
  return range.end() <= (holds_data_words(range) ? data_words : core::kLastParameter) + 1;
}

/// Data sets alternate in direction, so a write has to stay within one that goes to the drive.
bool is_within_an_output_set(Range range) {
  return (range.first - 1) % (2 * link::kWordsPerDataSet) + range.count <= link::kWordsPerDataSet;
}

/// Adds the checks of the addresses to those of parse_request().
Result<Request, Exception> checked_request(Bytes pdu, uint32_t data_words) {
  const auto request = parse_request(pdu);
  if (!request) {
    return request;
  }
  const Range write = request->write;
  if (!exists(write, data_words) || !exists(request->read, data_words)) {
    return Exception::kIllegalDataAddress;
  }
  if (write.count != 0 && holds_data_words(write) && !is_within_an_output_set(write)) {
    return Exception::kIllegalDataValue;
  }
  return request;
}

Exception exception_for(Error error) {
  switch (error) {
    case Error::kAbsent:
    case Error::kTooWide:
    case Error::kLocked:
      return Exception::kIllegalDataAddress;
    case Error::kReadOnly:
    case Error::kReadOnlyWhileRunning:
    case Error::kTooLow:
    case Error::kTooHigh:
    case Error::kNotAChoice:
      return Exception::kIllegalDataValue;
    default:
      return Exception::kDeviceFailure;
  }
}

}  // namespace

void Transaction::begin(Context& context, MutableBytes buffer, size_t size) {
  SLOT51_ASSERT(buffer.size() == kMaxPduSize && size != 0);
  core::Core& core = context.core;
  core.master().alive(context.now);
  core.diagnostics().count(Counter::kRequests);
  buffer_ = buffer;
  submitted_ = false;

  const Bytes pdu = buffer.first(size);
  if (static_cast<Function>(pdu[0]) == Function::kEncapsulated) {
    if (const auto reply = identify(pdu, core.link().identity().name.view(), buffer)) {
      reply_size_ = *reply;
      enter(Step::kDone);
    } else {
      refuse(context, reply.error());
    }
  } else if (const auto request = checked_request(pdu, core.process_data().data_words())) {
    request_ = *request;
    reply_size_ = request_.read.count == 0 ? kWriteReplySize
                                           : kReadReplyHeaderSize + 2 * size_t{request_.read.count};
    enter(request_.write.count == 0 ? Step::kRead : Step::kCheckReads);
  } else {
    refuse(context, request.error());
  }
}

std::optional<size_t> Transaction::poll(Context& context) {
  while (step_ != Step::kDone) {
    if (!context.core.link().up()) {
      refuse(context, Exception::kDeviceFailure);
    } else if (!advance(context)) {
      return std::nullopt;
    }
  }
  return reply_size_;
}

/// False if it has to wait for the drive.
bool Transaction::advance(Context& context) {
  switch (step_) {
    case Step::kCheckReads:
      return access_next(context, parameters_in(request_.read), Operation::kRead,
                         Step::kCheckWrites);
    case Step::kCheckWrites:
      // A single register needs no check: if its write is refused, nothing has changed.
      return access_next(context,
                         request_.write.count == 1 ? Range{} : parameters_in(request_.write),
                         Operation::kCheckWrite, Step::kWriteCyclic);
    case Step::kWriteCyclic:
      if (goes_with_cyclic_data(context)) {
        write_cyclic(context);
        enter(Step::kAwaitDrive);
      } else {
        enter(Step::kWriteMailbox);
      }
      return true;
    case Step::kAwaitDrive:
      if (!context.core.process_data().taken(ticket_)) {
        return false;
      }
      // Cyclic data does not say why a value was refused, so it is offered again through the
      // mailbox. So is one whose map a refresh has replaced meanwhile.
      enter(goes_with_cyclic_data(context) ? Step::kRead : Step::kWriteMailbox);
      return true;
    case Step::kWriteMailbox:
      return access_next(context, request_.write, Operation::kWrite, Step::kRead);
    default:
      SLOT51_ASSERT(step_ == Step::kRead);
      return access_next(context, request_.read, Operation::kRead, Step::kDone);
  }
}

void Transaction::enter(Step step) {
  step_ = step;
  done_ = 0;
  // The reply takes the place of the request, whose values have been written by now.
  if (step == Step::kRead && request_.read.count != 0) {
    buffer_[1] = static_cast<uint8_t>(reply_size_ - kReadReplyHeaderSize);
  }
}

/// Goes on with the next register of `range`, or on to step `next` after the last. False if it has
/// to wait for the drive.
bool Transaction::access_next(Context& context, Range range, Operation operation, Step next) {
  if (done_ == range.count) {
    enter(next);
    return true;
  }
  core::Core& core = context.core;
  const auto number = static_cast<uint16_t>(range.first + done_);
  const bool reads = operation == Operation::kRead;
  if (holds_data_words(range)) {
    take_word(core.process_data().read_word(number));
  } else if (submitted_) {
    if (access_.pending()) {
      return false;
    }
    submitted_ = false;
    if (access_.error() == Error::kNone) {
      take_word(static_cast<uint32_t>(access_.value()));
    } else {
      refuse(context, exception_for(access_.error()));
    }
  } else if (const auto place = context.fast_map.find(Direction::kInput, number); reads && place) {
    take_word(core.telegram_map().value(Direction::kInput, *place));
  } else {
    core.parameters().submit(access_, {.operation = operation,
                                       .width = link::Width::kWord,
                                       .id = number,
                                       .value = reads ? 0 : request_.value(done_)});
    submitted_ = true;
  }
  return true;
}

/// Finishes the register in hand, with the word that it holds.
void Transaction::take_word(uint32_t word) {
  if (step_ == Step::kRead) {
    ByteWriter(buffer_.subspan(kReadReplyHeaderSize + 2 * size_t{done_}))
        .be16(static_cast<uint16_t>(word));
  }
  ++done_;
}

/// Before the write: all its words can go with the cyclic data. After it: the drive has taken all.
bool Transaction::goes_with_cyclic_data(const Context& context) const {
  const core::TelegramMap& map = context.core.telegram_map();
  const Range parameters = parameters_in(request_.write);
  for (uint32_t number = parameters.first; number < parameters.end(); ++number) {
    const auto place = context.fast_map.find(Direction::kOutput, static_cast<uint16_t>(number));
    if (!place ||
        (step_ == Step::kWriteCyclic ? map.in_flight(*place) : map.value_refused(*place))) {
      return false;
    }
  }
  return true;
}

void Transaction::write_cyclic(Context& context) {
  const Range range = request_.write;
  const auto fill = [&](core::Outputs& outputs) {
    for (uint32_t index = 0; index < range.count; ++index) {
      const auto number = static_cast<uint16_t>(range.first + index);
      if (holds_data_words(range)) {
        outputs.word(number, request_.value(index));
      } else {
        outputs.field(context.fast_map.find(Direction::kOutput, number).value_or(0),
                      request_.value(index));
      }
    }
  };
  // Writing a parameter does not make a client the drive's master.
  if (!holds_data_words(range)) {
    ticket_ = context.core.master().write(fill);
    return;
  }
  ticket_ = context.core.master().command(context.now, fill);
  if (range.first == core::kControlWord || context.in_control == nullptr) {
    context.in_control = this;
  }
}

void Transaction::refuse(Context& context, Exception exception) {
  cancel(context);
  context.core.diagnostics().count(Counter::kRefusedRequests);
  ByteWriter out(buffer_);
  out.u8(buffer_[0] | kExceptionFlag);
  out.u8(static_cast<uint8_t>(exception));
  reply_size_ = out.size();
  enter(Step::kDone);
}

}  // namespace slot51::modbus
