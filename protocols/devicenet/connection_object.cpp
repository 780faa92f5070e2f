#include "protocols/devicenet/connection_object.hpp"

#include "protocols/devicenet/producer.hpp"

namespace slot51::devicenet {
namespace {

using cip::Call;
using cip::Status;
using core::Direction;

constexpr uint16_t kConnectionClass = 0x05;

enum ConnectionAttribute : uint8_t {
  kState = 1,
  kInstanceType,
  kTransportClassTrigger,
  kProducedId,
  kConsumedId,
  kCommCharacteristics,
  kProducedSize,
  kConsumedSize,
  kExpectedPacketRate,
  kWatchdogAction = 12,
  kProducedPathLength,
  kProducedPath,
  kConsumedPathLength,
  kConsumedPath,
  kInhibitTime,
};

constexpr auto kAttributes = std::to_array<cip::Attribute>({
    {kState, cip::kUsint},
    {kInstanceType, cip::kUsint},
    {kTransportClassTrigger, cip::kUsint},
    {kProducedId, cip::kUint},
    {kConsumedId, cip::kUint},
    {kCommCharacteristics, cip::kUsint},
    {kProducedSize, cip::kUint},
    {kConsumedSize, cip::kUint},
    {kExpectedPacketRate, cip::kUint, cip::kSettable},
    {kWatchdogAction, cip::kUsint, cip::kSettable},
    {kProducedPathLength, cip::kUint},
    {kProducedPath, cip::kBytes},
    {kConsumedPathLength, cip::kUint},
    {kConsumedPath, cip::kBytes},
    {kInhibitTime, cip::kUint, cip::kSettable},
});
constexpr cip::Class kClass{kConnectionClass, 1, kAttributes};

enum InstanceType : uint8_t { kExplicitType, kIoType };
enum WatchdogAction : uint8_t { kTimeOut = 0, kAutoDelete = 1, kDeferredDelete = 3 };

/// The bits of kTransportClassTrigger. With none, it is a client that sends cyclically and gets no
/// answer.
enum Transport : uint8_t { kAnswered = 0x03, kOnChangeOfState = 0x10, kServer = 0x80 };

/// kCommCharacteristics is one of these for sending in its high half, and one for receiving in its
/// low half.
enum MessageGroup : uint8_t {
  kInGroup1 = 0,
  kToOwnIdInGroup2 = 1,
  kFromOwnIdInGroup2 = 2,
  kNotAtAll = 0xF
};

constexpr uint8_t kSymbolOfTwoCharacters = 0x62;  // A segment of a path.

/// What a connection sends, or what it receives.
struct Side {
  uint16_t id = 0xFFFF;  ///< The CAN identifier; this for none.
  MessageGroup group = kNotAtAll;
  uint16_t size = 0;
  FixedVector<uint8_t, 4> path{};

  /// The path is a symbol, as on the RDNA-01: the assembly's number in hex.
  void carry(const cip::Assemblies& assemblies, Direction direction) {
    constexpr std::string_view kDigits = "0123456789ABCDEF";
    const auto instance = static_cast<uint8_t>(assemblies.instance(direction));
    size = static_cast<uint16_t>(assemblies.size(direction));
    path = {kSymbolOfTwoCharacters, static_cast<uint8_t>(kDigits[instance / 16]),
            static_cast<uint8_t>(kDigits[instance % 16])};
  }
};

}  // namespace

struct ConnectionObject::Description {
  uint8_t transport = 0;
  WatchdogAction action = kTimeOut;
  Side produced;
  Side consumed;
};

ConnectionObject::ConnectionObject(const cip::Assemblies& assemblies, const Node& node,
                                   Connections& connections)
    : Object(kClass), assemblies_(assemblies), node_(node), connections_(connections) {}

bool ConnectionObject::has_instance(uint16_t instance) const {
  return instance == kExplicitInstance ||
         (instance == kConsumerInstance && connections_.chosen(kIoChoices)) ||
         (instance == kProducerInstance && connections_.chosen(kProducerChoices));
}

Status ConnectionObject::access(Call& call) {
  Connection& io =
      call.path.instance == kConsumerInstance ? connections_.consumer : connections_.producer;
  Connection& connection = call.path.instance == kExplicitInstance ? connections_.messaging : io;
  if (call.gets()) {
    get(connection, call);
    return Status::kSuccess;
  }
  return call.path.attribute == kWatchdogAction ? set_watchdog_action(connection, call.value)
                                                : set_time(connection, call);
}

ConnectionObject::Description ConnectionObject::describe(ConnectionInstance instance) const {
  const auto id = [this](Message message) { return identifier(message, node_.address().mac_id); };
  Description it;
  if (instance == kExplicitInstance) {
    it.transport = kServer | kAnswered;
    it.action = connections_.defer_delete ? kDeferredDelete : kAutoDelete;
    it.produced = {id(Message::kExplicitResponse), kFromOwnIdInGroup2, kMaxExplicitSize};
    it.consumed = {id(Message::kExplicitRequest), kToOwnIdInGroup2, kMaxExplicitSize};
  } else if (instance == kConsumerInstance) {
    it.transport = kServer;
    it.consumed = {id(Message::kPollCommand), kToOwnIdInGroup2};
    it.consumed.carry(assemblies_, Direction::kOutput);
    if (connections_.answers_outputs()) {
      it.transport |= kAnswered;
      it.produced = {id(Message::kPollResponse), kInGroup1};
    }
    if (connections_.chosen(kPollChoice)) {
      it.produced.carry(assemblies_, Direction::kInput);
    }
  } else {
    it.transport = connections_.chosen(kChangeOfStateChoice) ? kOnChangeOfState : 0;
    it.produced = {id(Message::kChangeOfState), kInGroup1};
    it.produced.carry(assemblies_, Direction::kInput);
    if (!connections_.chosen(kNoAcksChoice)) {
      it.transport |= kAnswered;
      it.consumed = {id(Message::kChangeOfStateAck), kToOwnIdInGroup2};
      it.consumed.path = {cip::kClassSegment, kAcknowledgeHandlerClass, cip::kInstanceSegment, 1};
    }
  }
  return it;
}

void ConnectionObject::get(const Connection& connection, Call& call) const {
  const auto [transport, action, produced, consumed] = describe(connection.instance);
  switch (call.path.attribute) {
    case kState:
      call.value = static_cast<uint8_t>(connection.state);
      break;
    case kInstanceType:
      call.value = connection.instance == kExplicitInstance ? kExplicitType : kIoType;
      break;
    case kTransportClassTrigger:
      call.value = transport;
      break;
    case kProducedId:
      call.value = produced.id;
      break;
    case kConsumedId:
      call.value = consumed.id;
      break;
    case kCommCharacteristics:
      call.value = uint32_t{produced.group} << 4U | consumed.group;
      break;
    case kProducedSize:
      call.value = produced.size;
      break;
    case kConsumedSize:
      call.value = consumed.size;
      break;
    case kExpectedPacketRate:
      call.value = connection.packet_rate_ms;
      break;
    case kWatchdogAction:
      call.value = action;
      break;
    case kProducedPathLength:
      call.value = static_cast<uint32_t>(produced.path.size());
      break;
    case kProducedPath:
      call.reply.put(produced.path);
      break;
    case kConsumedPathLength:
      call.value = static_cast<uint32_t>(consumed.path.size());
      break;
    case kConsumedPath:
      call.reply.put(consumed.path);
      break;
    default:
      call.value = connection.instance == kProducerInstance ? connections_.inhibit_time_ms : 0;
      break;
  }
}

Status ConnectionObject::set_watchdog_action(const Connection& connection, uint32_t action) {
  if (connection.instance != kExplicitInstance) {
    return Status::kAttributeNotSettable;
  }
  if (action != kAutoDelete && action != kDeferredDelete) {
    return Status::kInvalidAttributeValue;
  }
  connections_.defer_delete = action == kDeferredDelete;
  return Status::kSuccess;
}

/// The expected packet rate, or the inhibit time.
Status ConnectionObject::set_time(Connection& connection, Call& call) {
  const auto value = static_cast<uint16_t>(call.value);
  const bool sets_inhibit = call.path.attribute == kInhibitTime;
  const bool produces = connection.instance == kProducerInstance;
  if (sets_inhibit && !produces) {
    return Status::kAttributeNotSettable;
  }
  if (connection.timed_out()) {
    return Status::kObjectStateConflict;
  }
  // The producer sends at least at its rate, which a longer inhibit time would forbid.
  const uint16_t rate_ms = sets_inhibit ? connection.packet_rate_ms : value;
  const uint16_t inhibit_ms = sets_inhibit ? value : connections_.inhibit_time_ms;
  if (produces && rate_ms != 0 && inhibit_ms > rate_ms) {
    return Status::kInvalidAttributeValue;
  }
  if (sets_inhibit) {
    connections_.inhibit_time_ms = value;
  } else {
    connections_.set_packet_rate(connection, value, call.now);
  }
  call.reply.le16(value);  // The answer tells the time in force, as a device may have to round it.
  return Status::kSuccess;
}

}  // namespace slot51::devicenet
