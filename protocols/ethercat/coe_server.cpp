#include "protocols/ethercat/coe_server.hpp"

namespace slot51::ethercat {

void CoeServer::reset() {
  dictionary_.cancel();
  sdo_.reset();
  emergencies_.reset();
  serving_ = Serving::kNothing;
}

void CoeServer::poll(Pass& pass) {
  if (!mailbox_.has_room()) {
    return;
  }
  if (serving_ != Serving::kNothing || !emergencies_.empty()) {
    answer(pass);
  } else if (mailbox_.has_request()) {
    take_request();
    pass.again();
  }
}

void CoeServer::take_request() {
  const std::optional<Bytes> request = mailbox_.receive();
  if (!request) {
    return;
  }
  if (const Result<Serving, MailboxError> serving = begin(*request)) {
    serving_ = *serving;
  } else {
    mailbox_.refuse(serving.error());
  }
}

Result<CoeServer::Serving, MailboxError> CoeServer::begin(Bytes request) {
  ByteReader in(request);
  const auto service = static_cast<Service>(in.le16() >> kServiceShift);
  if (!in.ok()) {
    return MailboxError::kTooShort;
  }
  if (service == Service::kSdoRequest) {
    const auto parsed = SdoService::parse(in.take_rest());
    if (!parsed) {
      return parsed.error();
    }
    sdo_.begin(*parsed);
    return Serving::kSdo;
  }
  if (service == Service::kSdoInformation) {
    const auto parsed = SdoInformation::parse(in.take_rest());
    if (!parsed) {
      return parsed.error();
    }
    information_.begin(*parsed);
    return Serving::kInformation;
  }
  const bool is_defined = service >= Service::kEmergency && service < Service::kSdoInformation;
  return is_defined ? MailboxError::kUnsupportedService : MailboxError::kInvalidHeader;
}

void CoeServer::answer(Pass& pass) {
  const MutableBytes room = mailbox_.room();
  ByteWriter out(room);
  Progress progress = Progress::kDone;
  switch (serving_) {
    case Serving::kSdo:
      progress = sdo_.poll(pass, out, room.size());
      break;
    case Serving::kInformation:
      progress = information_.poll(pass, out, room.size());
      break;
    case Serving::kNothing:
      put_header(out, Service::kEmergency);
      emergencies_.pop(out);
  }
  if (progress == Progress::kRefused) {
    diagnostics_.count(core::Counter::kRefusedRequests);
  }
  if (progress != Progress::kWorking) {
    serving_ = Serving::kNothing;
    pass.again();
  }
  if (out.size() != 0) {
    mailbox_.send(out.size());
    pass.again();
  }
}

}  // namespace slot51::ethercat
