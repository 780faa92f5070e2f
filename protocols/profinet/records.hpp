#pragma once

#include "protocols/profinet/record_access.hpp"
#include "protocols/profinet/rpc_server.hpp"

namespace slot51::profinet {

/// The calls that read and write records: Read, Read Implicit (which needs no connection), Write,
/// and MultipleWrite, which is a Write whose data is several records.
class Records {
 public:
  Records(Device& device, Relations& relations) : device_(device), relations_(relations) {}

  /// As rpc::Service::serve(). A MultipleWrite takes two passes of the loop for each record.
  std::optional<Status> serve(rpc::Call& call);

 private:
  /// A MultipleWrite is checked whole before any of it is written.
  enum class Round : uint8_t { kCheck, kWrite };

  Status read(rpc::Call& call, const RecordAccess& access);
  std::optional<Status> write(rpc::Call& call, const RecordAccess& access, ByteReader& in);
  std::optional<Status> write_multiple(rpc::Call& call, Session& session, Bytes records);
  void begin_round(Round round, Bytes records);

  Device& device_;
  Relations& relations_;
  Round round_ = Round::kCheck;
  size_t done_ = 0;           ///< The records of a MultipleWrite that this round has passed.
  ByteReader rest_{Bytes{}};  ///< And those that it has not.
};

}  // namespace slot51::profinet
