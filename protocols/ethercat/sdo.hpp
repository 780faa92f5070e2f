#pragma once

#include "protocols/cia301/sdo_server.hpp"
#include "protocols/ethercat/coe.hpp"
#include "protocols/ethercat/complete_access.hpp"

namespace slot51::ethercat {

/// CoE's framing of SDOs. They are CiA 301's eight bytes, with two additions: more data may follow,
/// up to the end of the mailbox, and a bit in an initiate asks for complete access.
class SdoService {
 public:
  struct Request {
    cia301::SdoRequest sdo;
    bool complete_access = false;
  };

  explicit SdoService(cia301::Dictionary& dictionary)
      : dictionary_(dictionary), complete_access_(dictionary) {}

  /// `message` follows the CoE header.
  static Result<Request, MailboxError> parse(Bytes message);

  void begin(const Request& request);
  /// When it is done, it writes the reply, if there is to be one, in at most `room` bytes.
  Progress poll(Pass& pass, ByteWriter& out, size_t room);
  void reset() { server_.reset(); }

 private:
  cia301::Dictionary& dictionary_;
  bool is_complete_access_ = false;
  CompleteAccess complete_access_;
  std::array<uint8_t, CompleteAccess::kMaxSize> buffer_{};
  cia301::SdoServer server_{buffer_};
};

}  // namespace slot51::ethercat
