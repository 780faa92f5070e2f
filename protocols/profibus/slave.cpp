#include "protocols/profibus/slave.hpp"

#include <cstring>

#include "profiles/core/identity.hpp"

namespace slot51::profibus {
namespace {

enum Sap : uint8_t {
  kFirstClass2Sap = 48,  // And downwards.
  kResourceManagerSap = 49,
  kClass2MasterSap = 50,
  kClass1Sap = 51,
  kReadInputs = 56,
  kReadOutputs = 57,
  kGlobalControl = 58,
  kGetConfiguration = 59,
  kDiagnosis = 60,
  kSetParameters = 61,
  kCheckConfiguration = 62,
};

enum Command : uint8_t {
  kClearData = 0x02,
  kUnfreeze = 0x04,
  kFreeze = 0x08,
  kUnsync = 0x10,
  kSync = 0x20,
  kReservedCommands = 0xC1,
};

/// In the first byte of the diagnosis, beside the faults.
enum Status1 : uint8_t { kNotReady = 0x02, kExtendedDiagnosis = 0x08 };
/// In the second. kWatchdogOn is there too, in its place in Set_Prm.
enum Status2 : uint8_t {
  kWantsParameters = 0x01,
  kAlwaysSet = 0x04,
  kFrozen = 0x10,
  kSynchronised = 0x20,
};

constexpr uint8_t kStatusMessage = 0x81;

}  // namespace

const uint8_t* Slave::serve(const Request& request) {
  const Route& route = request.route;
  if (request.function == Function::kStatus) {
    return write_outcome(reply_.bytes.data(), route, Outcome::kOk);
  }
  if ((request.function != Function::kExchangeLow && request.function != Function::kExchangeHigh) ||
      (route.slave_sap ^ route.master_sap) > kHighestSap) {
    return refuse(request);  // The default access point goes only with itself.
  }
  hear(route);
  switch (route.slave_sap) {
    case kDefaultSap:
      return exchange(request);
    case kDiagnosis:
      return diagnose(request);
    case kSetParameters:
      return set_parameters(request);
    case kCheckConfiguration:
      return check_configuration(request);
    case kGetConfiguration:
      return read_configuration(request);
    case kReadInputs:
    case kReadOutputs:
      return read_data(request);
    case kResourceManagerSap:
      return open_class2(request);
    default:
      return forward(request);
  }
}

inline const uint8_t* Slave::read_configuration(const Request& request) {
  const size_t last = connection_.ppo.pkw_size / kPkwSize;
  uint8_t* const out = reply_data();
  out[0] = Ppo::kPkwIdentifier;
  out[last] = connection_.ppo.identifier;
  return reply(request, last + 1);
}

inline const uint8_t* Slave::read_data(const Request& request) {
  if (!exchanging()) {
    return refuse(request);
  }
  const bool outputs = request.route.slave_sap == kReadOutputs;
  std::memcpy(reply_data(), outputs ? last_.outputs.data() : &inputs().bytes[kDataAt],
              connection_.ppo.size);
  return reply(request, connection_.ppo.size);
}

inline const uint8_t* Slave::forward(const Request& request) {
  for (Mailbox& mailbox : mailboxes_) {
    if (mailbox.state != Mailbox::State::kClosed && mailbox.route == request.route) {
      return post(request, mailbox);
    }
  }
  return refuse(request);
}

inline const Slave::ShortFrame& Slave::inputs() const {
  return (modes_ & kFrozen) != 0 ? frozen_inputs_ : inputs_;
}

inline const uint8_t* Slave::exchange(const Request& request) {
  if (!exchanging() || request.route.master != connection_.master) {
    return refuse(request);
  }
  const auto size = static_cast<uint32_t>(request.data.size());
  if (size != 0 && size != connection_.ppo.size) {
    judge({"Cfg_Fault: got %d bytes of outputs, expected %d", size, connection_.ppo.size},
          kConfigurationFault);
    return refuse(request);
  }
  if (size == 0 || cleared_) {
    clear_outputs(Event::Kind::kClear);
  } else {
    // Every PPO is whole double words, and each is one load and one store.
    for (size_t at = 0; at < size; at += 4) {
      std::memcpy(&received_[at], &request.data[at], 4);
    }
    held_back_ = true;
    if ((modes_ & kSynchronised) == 0) {
      pass_outputs();
    }
  }
  reply_ = inputs();
  if (diagnosis_changed_) {
    raise_priority(reply_.bytes.data());
  }
  return reply_.bytes.data();
}

inline const uint8_t* Slave::diagnose(const Request& request) {
  if (request.route.master == connection_.master) {
    diagnosis_changed_ = false;
  }
  const uint32_t first = connection_.faults | (exchanging() ? 0U : uint32_t{kNotReady}) |
                         (drive_link_ != kLinkUp ? uint32_t{kExtendedDiagnosis} : 0U);
  const uint32_t second = connection_.state == State::kWaitParameters
                              ? uint32_t{kWantsParameters}
                              : modes_ | (parameters_.status & kWatchdogOn);
  const size_t size = diagnosis_size(dpv1_);
  uint8_t* const out = reply_data();
  store_be32(out, first << 24 | (second | kAlwaysSet) << 16 | connection_.master);
  store_be16(out + 4, identity::kProfibusIdentNumber);
  // DP-V0's block is its length and the drive link. DP-V1's has a type, a slot and a specifier too.
  store_le32(out + 6, static_cast<uint32_t>(size - 6) | kStatusMessage << 8);
  out[size - 1] = drive_link_;
  return reply(request, size);
}

inline const uint8_t* Slave::set_parameters(const Request& request) {
  const uint8_t* const data = request.data.data();
  // The lock holds from Chk_Cfg on, so a master that dies before that does not keep the slave.
  if (request.route.master == connection_.master || connection_.state < State::kWaitInputs) {
    const uint8_t status =
        request.data.size() >= kStandardPrmSize ? data[kStationStatus] : uint8_t{kLock};
    if ((status & kUnlock) != 0) {
      release();
    } else if (((status & kLock) == 0 || lock(request, status)) && data[kMinTsdr] != 0) {
      min_tsdr_ = data[kMinTsdr] > kLeastTsdr ? data[kMinTsdr] : kLeastTsdr;
    }
  }
  return &kShortAcknowledge;
}

inline bool Slave::lock(const Request& request, uint8_t status) {
  const char* const unsupported =
      (status & kReservedStatus) != 0
          ? "Not_Supported: got station status %x, expected no bit of %x"
          : nullptr;
  if (!judge({unsupported, status, kReservedStatus}, kNotSupported) ||
      !judge(parse_parameters(request.data, dpv1_, parameters_), kParameterFault)) {
    return false;
  }
  connection_.master = request.route.master;
  if (connection_.state == State::kWaitParameters) {
    connection_.state = State::kWaitConfiguration;
  }
  news.master_heard = true;
  interrupt();
  return true;
}

// An engineering tool at the master's own address says nothing of the master's program.
void Slave::hear(const Route& route) {
  if (route.master == connection_.master && route.master_sap != kClass2MasterSap) {
    news.master_heard = true;
  }
}

inline const uint8_t* Slave::check_configuration(const Request& request) {
  const uint8_t before = connection_.ppo.type;
  if (request.route.master != connection_.master ||
      !judge(parse_configuration(request.data, connection_.ppo), kConfigurationFault)) {
    return &kShortAcknowledge;
  }
  if (!exchanging() || connection_.ppo.type != before) {
    connection_.state = State::kWaitInputs;
    interrupt();
  }
  Mailbox& mailbox = mailboxes_[0];
  mailbox.route = {request.route.slave, request.route.master, kClass1Sap, kClass1Sap};
  mailbox.state = parameters_.acyclic ? Mailbox::State::kEmpty : Mailbox::State::kClosed;
  mailbox.opened = true;
  return &kShortAcknowledge;
}

void Slave::notice(const Request& request) {
  const Bytes& data = request.data;
  if (request.route.slave_sap == kGlobalControl && request.route.master == connection_.master &&
      exchanging() && data.size() == 2 && (data[1] == 0 || (data[1] & parameters_.groups) != 0)) {
    global_control(data[0]);
  }
}

inline void Slave::global_control(uint8_t command) {
  if ((command & kReservedCommands) != 0) {
    judge(
        {"Not_Supported: got Global_Control %x, expected no bit of %x", command, kReservedCommands},
        kNotSupported);
    return;
  }
  // Each mode has the same bit here as where Set_Prm allows it. To leave it wins over to enter it.
  static_assert(int{kFreezeAllowed} == kFrozen && int{kSyncAllowed} == kSynchronised);
  const unsigned enters = (command & kFreeze) << 1U | (command & kSync);
  const unsigned leaves = (command & kUnfreeze) << 2U | (command & kUnsync) << 1U;
  const unsigned named = (enters | leaves) & parameters_.status;
  modes_ = static_cast<uint8_t>((modes_ | named) & ~leaves);
  if ((named & kFrozen) != 0) {
    frozen_inputs_ = inputs_;
  }
  cleared_ = (command & kClearData) != 0;
  if (cleared_) {
    clear_outputs(Event::Kind::kClear);
  } else if ((named & kSynchronised) != 0 && held_back_) {
    pass_outputs();
  }
}

inline const uint8_t* Slave::open_class2(const Request& request) {
  const bool initiates = dpv1_ && request.route.master_sap == kClass2MasterSap &&
                         !request.data.empty() && request.data[0] == kInitiate;
  uint8_t sap = kFirstClass2Sap;
  for (Mailbox& mailbox : std::span(mailboxes_).subspan<1>()) {
    if (initiates && mailbox.state == Mailbox::State::kClosed) {
      mailbox.route = request.route;
      mailbox.route.slave_sap = sap;
      mailbox.opened = true;
      store_be32(reply_data(), uint32_t{kResourceManager} << 24 | sap << 16U | kLeastSendTimeout);
      post(request, mailbox);
      return reply(request, 4);
    }
    --sap;
  }
  return refuse(request);
}

const uint8_t* Slave::post(const Request& request, Mailbox& mailbox) {
  using Box = Mailbox::State;
  mailbox.heard = true;
  if (!request.data.empty()) {
    if (mailbox.state == Box::kRequest || mailbox.state == Box::kLastResponse) {
      return refuse(request, Outcome::kNoResource);
    }
    mailbox.size = static_cast<uint8_t>(request.data.size());
    mailbox.state = Box::kRequest;
    std::memcpy(mailbox.data(), request.data.data(), request.data.size());
  } else if (mailbox.state >= Box::kResponse) {
    mailbox.state = mailbox.state == Box::kResponse ? Box::kEmpty : Box::kClosed;
    return mailbox.frame.data();
  }
  return &kShortAcknowledge;
}

inline const uint8_t* Slave::reply(const Request& request, size_t size) {
  return wrap_reply(reply_.bytes.data(), request.route, size);
}

const uint8_t* Slave::refuse(const Request& request, Outcome outcome) {
  ++news.refused;
  return write_outcome(reply_.bytes.data(), request.route, outcome);
}

bool Slave::judge(const Complaint& complaint, Fault fault) {
  if (complaint.pattern == nullptr) {
    connection_.faults &= ~fault;
    return true;
  }
  connection_.faults |= fault;
  ++news.refused;
  news.complaint = complaint;
  release();
  return false;
}

void Slave::release() {
  connection_.state = State::kWaitParameters;
  connection_.master = kNoStation;
  mailboxes_[0].state = Mailbox::State::kClosed;
  interrupt();
}

void Slave::interrupt() {
  ++connection_.epoch;
  modes_ = 0;
  cleared_ = false;
  received_ = {};
  clear_outputs(Event::Kind::kBreak);
}

void Slave::pass_outputs() {
  // A telegram may replace the one before it only if no PKW request or control word is lost by
  // that. All zeros may be ignored, so under a control word of 0 the reference decides too.
  const size_t word_at = connection_.ppo.pkw_size;
  const size_t deciding = word_at + (load_le16(&received_[word_at]) == 0 ? 4 : 2);
  const bool differs = std::memcmp(received_.data(), last_.outputs.data(), deciding) != 0;
  last_.outputs = received_;
  queue(Event::Kind::kOutputs, differs);
}

void Slave::clear_outputs(Event::Kind why) {
  last_.outputs = {};
  queue(why, false);
}

void Slave::queue(Event::Kind kind, bool keep_last) {
  // Only the loop's own break can find the queue full. What it replaces came from a master that is
  // gone by then.
  if ((keep_last || kind != last_.kind || queued_ == taken_) && has_room()) {
    ++queued_;
  }
  held_back_ = false;
  last_.kind = kind;
  last_.pkw_size = connection_.ppo.pkw_size;
  last_.pzd_size = static_cast<uint8_t>(connection_.ppo.pzd_size());
  events_[queued_ % events_.size()] = last_;
}

}  // namespace slot51::profibus
