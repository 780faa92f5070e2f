#include "protocols/devicenet/consumer.hpp"

#include "protocols/devicenet/conditions.hpp"

namespace slot51::devicenet {
namespace {

using core::Counter;
using Step = Reassembly::Step;

/// A poll is answered from the drive's status of the pass before it, so passes come this often.
constexpr Delay kStatusInterval = 1ms;

}  // namespace

void Consumer::on_frame(Bytes frame, Instant now) {
  if (!connections_.consumer.established()) {
    device_.core.diagnostics().count(Counter::kUnexpectedFrames);
  } else if (size() > hal::CanFrame::kMaxSize && !frame.empty()) {
    // Nothing in a frame says that it is a fragment: only the connection's size does.
    on_fragment(frame, now);
  } else {
    reassembly_.reset();
    sample_answer();
    consume(frame, now);
  }
}

void Consumer::on_fragment(Bytes fragment, Instant now) {
  ByteReader in(fragment);
  if (FragmentHead::read(in).type == FragmentHead::Type::kFirst) {
    sample_answer();  // While the other fragments are on the wire.
    splices_.on_first_fragment(now);
  }
  const Step step = reassembly_.take(fragment);
  if (step == Step::kComplete) {
    // Outputs that are sent on a change come at any time, and the master repeats what gets lost.
    const bool spliced = splices_.on_last_fragment(now) && connections_.chosen(kPollChoice);
    consume(reassembly_.message(), now, spliced);
    return;
  }
  if (step != Step::kPartial) {
    device_.core.diagnostics().count(step == Step::kTooLong ? Counter::kWrongOutputs
                                                            : Counter::kUnexpectedFrames);
  }
  // A master whose outputs fit one frame sends no fragments, and its frames pass for stray or short
  // ones. If it has got the size right before, a fragment has merely been lost.
  const bool stray = step != Step::kPartial || fragment.size() < hal::CanFrame::kMaxSize;
  if (step == Step::kTooLong || (stray && !had_outputs_)) {
    report_size();
  }
}

void Consumer::sample_answer() {
  answer_ = connections_.chosen(kPollChoice) ? device_.produce(inputs_) : Bytes{};
}

void Consumer::consume(Bytes outputs, Instant now, bool spliced) {
  core::Diagnostics& diagnostics = device_.core.diagnostics();
  if (!outputs.empty() && outputs.size() != size()) {
    diagnostics.count(Counter::kWrongOutputs);
    report_size();
    return;
  }
  // The answer goes first, as the master's scan waits for it.
  if (connections_.answers_outputs()) {
    node_.send_io(Message::kPollResponse, answer_);
  }
  diagnostics.count(Counter::kCyclicTelegrams);
  connections_.consumer.feed(now);
  if (outputs.empty()) {
    device_.consume_idle(now);
    return;
  }
  if (spliced) {
    diagnostics.count(Counter::kUnexpectedFrames);
  } else {
    device_.consume(outputs, now);
  }
  had_outputs_ = true;
  diagnostics.clear(condition::kWrongSize);
}

void Consumer::report_size() {
  device_.core.diagnostics().raise(
      condition::kWrongSize,
      {device_.assemblies.instance(core::Direction::kOutput), static_cast<uint32_t>(size())});
}

void Consumer::poll(Pass& pass) {
  if (connections_.consumer.established()) {
    pass.wake_within(kStatusInterval);
    return;
  }
  reassembly_.reset();
  had_outputs_ = false;
  // Dropped outputs do not feed the watchdog, so a wrong size stays as the cause of its expiry.
  if (!connections_.consumer.timed_out()) {
    device_.core.diagnostics().clear(condition::kWrongSize);
  }
}

}  // namespace slot51::devicenet
