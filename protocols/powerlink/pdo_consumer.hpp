#pragma once

#include "protocols/powerlink/communication.hpp"

namespace slot51::powerlink {

/// Checks the outputs that come in OPERATIONAL, and hands the good ones to the drive. After any
/// that are not good, the drive has lost its master.
class PdoConsumer {
 public:
  PdoConsumer(cia301::Application& application, const Communication& objects, ErrorSignal& errors)
      : application_(application), core_(application.core()), objects_(objects), errors_(errors) {}

  /// `frame` is the PReq, or the other node's PRes, that carries the outputs.
  void take(const DataLink::Received& frame, Instant now);
  /// For when the node leaves OPERATIONAL.
  void stop();

 private:
  void refuse(ErrorCode error, const core::Condition& condition);
  void set_flaw(const core::Condition* flaw);
  Duration timeout() const;

  cia301::Application& application_;
  core::Core& core_;
  const Communication& objects_;
  ErrorSignal& errors_;
  const core::Condition* flaw_ = nullptr;  ///< Why the last outputs were not used.
  std::optional<ErrorCode> recorded_;      ///< It is recorded once, however many frames have it.
};

}  // namespace slot51::powerlink
