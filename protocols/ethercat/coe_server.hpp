#pragma once

#include "protocols/cia301/emergency.hpp"
#include "protocols/ethercat/mailbox.hpp"
#include "protocols/ethercat/sdo.hpp"
#include "protocols/ethercat/sdo_information.hpp"

namespace slot51::ethercat {

/// Serves the mailbox's requests one at a time, and sends the emergencies between the replies.
class CoeServer {
 public:
  CoeServer(Mailbox& mailbox, cia301::Dictionary& dictionary, core::Diagnostics& diagnostics)
      : mailbox_(mailbox),
        dictionary_(dictionary),
        diagnostics_(diagnostics),
        sdo_(dictionary),
        information_(dictionary) {}

  /// Drops whatever was under way.
  void reset();
  cia301::EmergencyQueue& emergencies() { return emergencies_; }
  /// A request is taken in one pass and answered in another, since each crosses the SPI and a cycle
  /// may be waiting.
  void poll(Pass& pass);

 private:
  enum class Serving : uint8_t { kNothing, kSdo, kInformation };

  Result<Serving, MailboxError> begin(Bytes request);
  void take_request();
  void answer(Pass& pass);

  Mailbox& mailbox_;
  cia301::Dictionary& dictionary_;
  core::Diagnostics& diagnostics_;
  Serving serving_ = Serving::kNothing;
  cia301::EmergencyQueue emergencies_;
  SdoService sdo_;
  SdoInformation information_;
};

}  // namespace slot51::ethercat
