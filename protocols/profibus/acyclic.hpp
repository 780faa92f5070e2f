#pragma once

#include "hal/support/timer.hpp"
#include "profiles/profidrive/channel.hpp"
#include "protocols/profibus/dpv1.hpp"
#include "protocols/profibus/mailbox.hpp"

namespace slot51::profibus {

/// One DP-V1 connection, of class 1 or 2: it answers the requests in its mailbox. The only record
/// is the PROFIdrive parameter channel.
class Acyclic {
 public:
  static constexpr uint8_t kSlot = 1;
  static constexpr uint8_t kIndex = 47;

  explicit Acyclic(profidrive::Device& device);

  /// Call with the port paused. It releases the last response to the receive path, and copies the
  /// mailbox's status for poll().
  void synchronise(Pass& pass, Mailbox& mailbox);
  /// Follows synchronise(). Without `may_write` each change of a parameter is refused.
  void poll(Pass& pass, Mailbox& mailbox, bool may_write);

 private:
  using State = Mailbox::State;

  // These write the response over the request, and return the mailbox's next state.
  State answer(Bytes request, ByteWriter& out, bool may_write);
  State answer_record_access(Bytes request, ByteWriter& out, bool may_write);
  State answer_initiate(Bytes request, ByteWriter& out);
  State abort(dpv1::AbortReason reason, ByteWriter& out);

  Result<dpv1::RecordAccess, dpv1::Error> access_record(Bytes request, bool may_write);

  MailboxStatus status_;
  State after_answer_ = State::kClosed;  ///< What the mailbox becomes once its request is answered.
  uint16_t send_timeout_ = 0;  ///< In units of 10 ms. 0 for class 1, which the watchdog supervises.
  core::Diagnostics& diagnostics_;
  Timer silence_;
  profidrive::Channel channel_;
};

}  // namespace slot51::profibus
