#include "protocols/profibus/slave.hpp"

#include <cstring>

#include "profiles/core/identity.hpp"
#include "protocols/profibus/conditions.hpp"
#include "protocols/profibus/dpv1.hpp"

namespace slot51::profibus {
namespace {

// The numbers in this file are IEC 61158's. The RPBA-01's manual has most of them too.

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

/// The first byte of a Global_Control.
enum Command : uint8_t {
  kClearData = 0x02,
  kUnfreeze = 0x04,
  kFreeze = 0x08,
  kUnsync = 0x10,
  kSync = 0x20,
  kReservedCommands = 0xC1,
};

enum DiagnosisByte : uint8_t {
  kStatus1At,
  kStatus2At,
  kStatus3At,
  kMasterAt,
  kIdentAt,
  kBlockLengthAt = 6,
  // In DP-V1 only, where the block is a status message.
  kStatusTypeAt,
  kSlotAt,
  kSpecifierAt,
};

enum Status1 : uint8_t {
  kStationNotReady = 0x02,
  kCfgFault = 0x04,
  kExtendedDiagnosis = 0x08,
  kNotSupported = 0x10,
  kPrmFault = 0x40,
};

enum Status2 : uint8_t {
  kWantsParameters = 0x01,
  kAlwaysSet = 0x04,
  kWatchdogRuns = 0x08,
  kFreezeMode = 0x10,
  kSyncMode = 0x20,
};

constexpr uint8_t kStatusMessage = 0x81;
constexpr std::array<uint8_t, 1> kAcknowledgement{kShortAcknowledge};

constexpr unsigned bit_if(bool set, uint8_t bit) { return set ? bit : 0U; }

}  // namespace

Bytes Slave::serve(const Request& request) {
  const Route& route = request.route;
  if (request.function == Function::kStatus) {
    return write_outcome(reply_.bytes, route, Outcome::kOk);
  }
  if ((request.function != Function::kExchangeLow && request.function != Function::kExchangeHigh) ||
      (route.slave_sap == kDefaultSap) != (route.master_sap == kDefaultSap)) {
    return refuse(request);
  }
  retrigger_watchdog(route);
  switch (route.slave_sap) {
    case kDefaultSap:
      return data_exchange(request);
    case kDiagnosis:
      return slave_diagnosis(request);
    case kSetParameters:
      set_parameters(request);
      return kAcknowledgement;  // Also if they are refused: the diagnosis tells that.
    case kCheckConfiguration:
      check_configuration(request);
      return kAcknowledgement;
    case kGetConfiguration:
      return get_configuration(request);
    case kReadInputs:
    case kReadOutputs:
      return read_inputs_or_outputs(request);
    case kResourceManagerSap:
      return open_class2(request);
    default:
      return forward_to_mailbox(request);
  }
}

void Slave::serve_unacknowledged(const Request& request) {
  if (request.route.slave_sap != kGlobalControl || request.route.master != connection_.master ||
      !connection_.exchanging() || request.data.size() != 2) {
    return;
  }
  const uint8_t groups = request.data[1];  // 0 is for all.
  if (groups == 0 || (groups & parameters_.groups) != 0) {
    global_control(request.data[0]);
  }
}

void Slave::retrigger_watchdog(const Route& route) {
  // An engineering tool at the master's own address says nothing of the master's program.
  if (route.master == connection_.master && route.master_sap != kClass2MasterSap) {
    news.master_heard = true;
  }
}

Bytes Slave::data_exchange(const Request& request) {
  if (!connection_.exchanging() || request.route.master != connection_.master) {
    return refuse(request);
  }
  const auto size = static_cast<uint32_t>(request.data.size());
  if (size != 0 && size != connection_.ppo.size) {
    turn_away(faults_.configuration,
              {&condition::kWrongOutputLength, {size, connection_.ppo.size}});
    return refuse(request);
  }
  ++news.cyclic;
  if (size == 0 || cleared_) {
    clear_outputs(Event::Kind::kClear);
  } else {
    // Every PPO is whole double words, and each of these copies is one load and one store.
    for (size_t at = 0; at < size; at += sizeof(uint32_t)) {
      std::memcpy(&received_[at], &request.data[at], sizeof(uint32_t));
    }
    held_back_ = true;
    if (!synchronised_) {
      pass_outputs();
    }
  }
  // A copy, since a repeated request must get the same reply after the loop has published another.
  reply_ = inputs();
  const MutableBytes reply(reply_.bytes.data(), reply_.size);
  if (diagnosis_changed_) {
    raise_priority(reply);
  }
  return reply;
}

Bytes Slave::slave_diagnosis(const Request& request) {
  if (request.route.master == connection_.master) {
    diagnosis_changed_ = false;
  }
  const unsigned status1 = bit_if(!connection_.exchanging(), kStationNotReady) |
                           bit_if(faults_.configuration.has_value(), kCfgFault) |
                           bit_if(drive_link_ != kLinkUp, kExtendedDiagnosis) |
                           bit_if(faults_.not_supported.has_value(), kNotSupported) |
                           bit_if(faults_.parameters.has_value(), kPrmFault);
  const unsigned status2 = connection_.state == State::kWaitParameters
                               ? unsigned{kWantsParameters}
                               : bit_if(parameters_.watchdog_ms != 0, kWatchdogRuns) |
                                     bit_if(frozen_, kFreezeMode) |
                                     bit_if(synchronised_, kSyncMode);
  const size_t size = diagnosis_size(dpv1_);
  const MutableBytes out = reply_data();
  out[kStatus1At] = static_cast<uint8_t>(status1);
  out[kStatus2At] = static_cast<uint8_t>(status2 | kAlwaysSet);
  out[kStatus3At] = 0;
  out[kMasterAt] = connection_.master;
  store_be16(&out[kIdentAt], identity::kProfibusIdentNumber);
  out[kBlockLengthAt] = static_cast<uint8_t>(size - kBlockLengthAt);
  if (dpv1_) {
    out[kStatusTypeAt] = kStatusMessage;
    out[kSlotAt] = out[kSpecifierAt] = 0;
  }
  out[size - 1] = drive_link_;
  return reply(request, size);
}

void Slave::set_parameters(const Request& request) {
  // The lock holds from Chk_Cfg on, so a master that dies before that does not keep the slave.
  if (request.route.master != connection_.master && connection_.configured()) {
    return;
  }
  // One that is cut short counts as a request for the lock, so that it gets Prm_Fault.
  const Bytes data = request.data;
  const uint8_t status = data.size() >= kStandardPrmSize ? data[kStationStatus] : uint8_t{kLock};
  if ((status & kUnlock) != 0) {
    release();
    return;
  }
  if ((status & kLock) != 0 && !lock(request, status)) {
    return;
  }
  if (data[kMinTsdr] != 0) {  // 0 leaves it as it is.
    min_tsdr_ = std::max(data[kMinTsdr], kLeastTsdr);
  }
}

bool Slave::lock(const Request& request, uint8_t status) {
  if ((status & kReservedStatus) != 0) {
    turn_away(faults_.not_supported,
              {&condition::kReservedStationStatus, {status, kReservedStatus}});
    return false;
  }
  faults_.not_supported.reset();
  if (const std::optional<core::Finding> fault = check_parameters(request.data, dpv1_)) {
    turn_away(faults_.parameters, *fault);
    return false;
  }
  faults_.parameters.reset();
  parameters_.assign(request.data, dpv1_);
  connection_.master = request.route.master;
  if (connection_.state == State::kWaitParameters) {
    connection_.state = State::kWaitConfiguration;
  }
  news.master_heard = news.faults_checked = true;
  end_exchange();
  return true;
}

void Slave::check_configuration(const Request& request) {
  if (request.route.master != connection_.master) {
    return;
  }
  const Result<Ppo, core::Finding> ppo = parse_configuration(request.data);
  if (!ppo) {
    turn_away(faults_.configuration, ppo.error());
    return;
  }
  faults_.configuration.reset();
  news.faults_checked = true;
  if (!connection_.exchanging() || ppo->type != connection_.ppo.type) {
    connection_.ppo = *ppo;
    connection_.state = State::kWaitInputs;
    end_exchange();
  }
  Mailbox& class1 = mailboxes_.front();
  class1.route = {request.route.slave, request.route.master, kClass1Sap, kClass1Sap};
  class1.state = parameters_.acyclic ? Mailbox::State::kEmpty : Mailbox::State::kClosed;
  class1.opened = true;
}

void Slave::global_control(uint8_t command) {
  if ((command & kReservedCommands) != 0) {
    turn_away(faults_.not_supported,
              {&condition::kReservedGlobalControl, {command, kReservedCommands}});
    return;
  }
  // Freeze samples the inputs, and Sync lets the latest outputs through; then they stay so until
  // the next. If a command has both bits of a mode, it leaves that mode.
  if (parameters_.freeze_allowed && (command & (kFreeze | kUnfreeze)) != 0) {
    frozen_ = (command & kUnfreeze) == 0;
    frozen_inputs_ = inputs_;
  }
  const bool syncs = parameters_.sync_allowed && (command & (kSync | kUnsync)) != 0;
  if (syncs) {
    synchronised_ = (command & kUnsync) == 0;
  }
  cleared_ = (command & kClearData) != 0;
  if (cleared_) {
    clear_outputs(Event::Kind::kClear);
  } else if (syncs && held_back_) {
    pass_outputs();
  }
}

Bytes Slave::get_configuration(const Request& request) {
  const MutableBytes out = reply_data();
  size_t size = 0;
  if (connection_.ppo.pkw_size != 0) {
    out[size++] = Ppo::kPkwIdentifier;
  }
  out[size++] = connection_.ppo.pzd_identifier;
  return reply(request, size);
}

Bytes Slave::read_inputs_or_outputs(const Request& request) {
  if (!connection_.exchanging()) {
    return refuse(request);
  }
  const Bytes data = request.route.slave_sap == kReadOutputs
                         ? Bytes(last_.outputs)
                         : Bytes(inputs().bytes).subspan(kDataAt);
  std::memcpy(reply_data().data(), data.data(), connection_.ppo.size);
  return reply(request, connection_.ppo.size);
}

/// The resource manager answers an Initiate with the access point at which the master is to fetch
/// the response, and which is the connection's from then on.
Bytes Slave::open_class2(const Request& request) {
  if (!dpv1_ || request.route.master_sap != kClass2MasterSap || request.data.empty() ||
      request.data.front() != dpv1::kInitiate) {
    return refuse(request);
  }
  uint8_t sap = kFirstClass2Sap;
  for (Mailbox& mailbox : std::span(mailboxes_).last<kClass2Connections>()) {
    if (mailbox.state == Mailbox::State::kClosed) {
      mailbox.route = request.route;
      mailbox.route.slave_sap = sap;
      mailbox.opened = true;
      post(request, mailbox);
      const MutableBytes out = reply_data();
      out[0] = dpv1::kResourceManager;
      out[1] = sap;
      store_be16(&out[2], dpv1::kLeastSendTimeout);
      return reply(request, 4);
    }
    --sap;
  }
  return refuse(request);
}

Bytes Slave::forward_to_mailbox(const Request& request) {
  for (Mailbox& mailbox : mailboxes_) {
    if (mailbox.state != Mailbox::State::kClosed && mailbox.route == request.route) {
      return post(request, mailbox);
    }
  }
  return refuse(request);
}

/// A frame with data is a request, and one without is a poll for the response.
Bytes Slave::post(const Request& request, Mailbox& mailbox) {
  using Box = Mailbox::State;
  mailbox.heard = true;
  if (!request.data.empty()) {
    if (mailbox.state == Box::kRequest || mailbox.state == Box::kLastResponse) {
      return refuse(request, Outcome::kNoResource);
    }
    mailbox.request_size = static_cast<uint8_t>(request.data.size());
    mailbox.state = Box::kRequest;
    std::memcpy(mailbox.data_unit().data(), request.data.data(), request.data.size());
  } else if (mailbox.state == Box::kResponse || mailbox.state == Box::kLastResponse) {
    mailbox.state = mailbox.state == Box::kResponse ? Box::kEmpty : Box::kClosed;
    return Bytes(mailbox.frame).first(mailbox.response_size);
  }
  return kAcknowledgement;
}

Bytes Slave::refuse(const Request& request, Outcome outcome) {
  ++news.refused_requests;
  return write_outcome(reply_.bytes, request.route, outcome);
}

void Slave::turn_away(std::optional<core::Finding>& fault, const core::Finding& why) {
  fault = why;
  news.faults_checked = true;
  ++news.refused_configurations;
  release();
}

void Slave::restart(bool dpv1) {
  dpv1_ = dpv1;
  faults_.parameters.reset();
  faults_.configuration.reset();
  faults_.not_supported.reset();
  news.faults_checked = true;
  for (Mailbox& mailbox : mailboxes_) {
    mailbox.state = Mailbox::State::kClosed;
  }
  release();
}

void Slave::release() {
  connection_.state = State::kWaitParameters;
  connection_.master = kNoStation;
  mailboxes_.front().state = Mailbox::State::kClosed;
  end_exchange();
}

void Slave::end_exchange() {
  ++connection_.epoch;
  cleared_ = frozen_ = synchronised_ = false;
  received_ = {};
  clear_outputs(Event::Kind::kExchangeEnded);
}

void Slave::pass_outputs() {
  // If the loop is behind, a telegram may replace the one before it, but only if no PKW request or
  // control word is lost by that. A telegram of zeros may be ignored, so with a control word of 0
  // the reference must be the same too.
  const size_t control_word_at = connection_.ppo.pkw_size;
  const size_t words = load_le16(&received_[control_word_at]) == 0 ? 2 : 1;
  const bool differs =
      std::memcmp(received_.data(), last_.outputs.data(), control_word_at + 2 * words) != 0;
  last_.outputs = received_;
  queue(Event::Kind::kOutputs, differs);
}

void Slave::clear_outputs(Event::Kind why) {
  last_.outputs = {};
  queue(why, false);
}

/// The event replaces the newest one if that is of its kind and still waits, unless `keep_last`.
void Slave::queue(Event::Kind kind, bool keep_last) {
  // A request comes only if there is room, so only the loop's own release() can find the queue
  // full. The event that it then replaces came from the master that it lets go of.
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
