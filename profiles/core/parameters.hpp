#pragma once

#include "hal/support/job_queue.hpp"
#include "profiles/link/adapter_end.hpp"

namespace slot51::core {

/// One parameter access. Its caller owns it, and cancels it before destroying it.
class Access {
 public:
  bool pending() const { return pending_; }
  /// These three hold the outcome once it is no longer pending.
  link::Error error() const { return error_; }
  int32_t value() const { return request_.value; }
  Flags<link::Trait> traits() const { return traits_; }

 private:
  friend class Parameters;
  friend JobQueue<Access>;

  Access* next_ = nullptr;
  link::Reply* whole_reply_ = nullptr;
  link::Request request_;
  Flags<link::Trait> traits_;
  link::Error error_ = link::Error::kNone;
  bool pending_ = false;
};

/// The drive's parameters, reached through the mailbox. Accesses are served in order, one at a
/// time, and every one ends: with Error::kNoAnswer if the drive is silent or too slow.
class Parameters {
 public:
  static constexpr Duration kTimeout = 500ms;
  static constexpr Duration kStorageTimeout = 10s;

  explicit Parameters(link::AdapterEnd& link) : link_(link) {}

  /// Queues `request`, cancelling whatever `access` was doing. A description or a history entry is
  /// copied to `whole_reply`, which must live as long as the access is pending.
  void submit(Access& access, const link::Request& request, link::Reply* whole_reply = nullptr);
  /// A write that the drive already has may still take effect.
  void cancel(Access& access);
  bool has_access_of(const auto& owner) const { return queue_.has_job_of(owner); }

 private:
  friend class Core;

  void on_news(const link::AdapterEnd::News& news, Instant now);
  void send_next(Instant now);
  void withdraw();
  void finish(link::Error error);
  bool busy() const { return queue_.front() != nullptr; }

  link::AdapterEnd& link_;
  JobQueue<Access> queue_;
  Instant deadline_ = kNever;  ///< Set while the front of the queue is with the drive.
  bool withdrawn_ = false;
  uint8_t tag_ = 0;
};

}  // namespace slot51::core
