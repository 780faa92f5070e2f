#pragma once

#include "profiles/core/parameters.hpp"
#include "protocols/cia301/abort.hpp"

namespace slot51::cia301 {

/// The dictionary's one request to the drive's mailbox, and the answer as CiA 301 would put it.
class DriveRequest {
 public:
  explicit DriveRequest(core::Parameters& parameters) : parameters_(parameters) {}
  ~DriveRequest() { cancel(); }
  DriveRequest(const DriveRequest&) = delete;
  DriveRequest& operator=(const DriveRequest&) = delete;

  void submit(link::Operation operation, link::ParameterId id, int32_t value = 0);
  void cancel() { parameters_.cancel(access_); }
  bool pending() const { return access_.pending(); }

  /// Why it has failed, or kNone. To describe a parameter that is absent() is no failure.
  Abort failure() const;
  bool absent() const { return access_.error() == link::Error::kAbsent; }
  link::ParameterId id() const { return id_; }
  /// As the drive has it now, also after a write or a description.
  int32_t value() const { return access_.value(); }
  Flags<link::Trait> traits() const { return access_.traits(); }
  const link::Description& description() const { return reply_.description; }

 private:
  core::Parameters& parameters_;
  link::Operation operation_ = link::Operation::kNone;
  link::ParameterId id_ = 0;
  core::Access access_;
  link::Reply reply_;
};

}  // namespace slot51::cia301
