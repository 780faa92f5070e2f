// The records that can be read.

#include "protocols/profinet/relations.hpp"

namespace slot51::profinet {
namespace {

/// The low byte of the indexes that come for a subslot, a slot, a connection and an API alike.
enum Topic : uint8_t {
  kExpectedIdentification = 0x00,
  kRealIdentification = 0x01,
  kChannelDiagnosis = 0x0A,
  kAllCodings = 0x0B,
  kDiagnosisAndStatus = 0x0C,
  kFirstMaintenance = 0x10,
  kLastMaintenance = 0x13,
};

enum Index : uint16_t {
  kInputData = 0x8028,
  kOutputData = 0x8029,
  kDifferences = 0xE002,
  kRelationsOfApi = 0xF020,
  kDeviceDiagnosis = 0xF80C,
  kRelations = 0xF820,
  kApis = 0xF821,
  kLogBook = 0xF830,
  kMaintenanceFilter = 0xF840,
  kPortsReal = 0xF841,
  kPortsExpected = 0xF842,
  kKeepAlive = 0xFBFF,
};

enum BlockType : uint16_t {
  kSubstituteBlock = 0x0014,
  kInputBlock = 0x0015,
  kOutputBlock = 0x0016,
  kRelationsBlock = 0x0018,
  kApisBlock = 0x001A,
};

constexpr uint16_t kMaintenanceVersion = 0x0101;
constexpr uint16_t kMaintenanceOneToFour = 0x001E;

/// I&M0 after the serial number.
constexpr auto kRevisions = [] {
  std::array<uint8_t, 16> bytes{0,
                                0,
                                'V',
                                identity::kRevisionDigits[0],
                                identity::kRevisionDigits[1],
                                identity::kRevisionDigits[2]};
  store_be16(bytes.data(), identity::kProfinetHardwareRevision);
  store_be16(&bytes[8], kProfidriveApi);  // No revision counter before it, and no type after it.
  store_be16(&bytes[12], kMaintenanceVersion);
  store_be16(&bytes[14], kMaintenanceOneToFour);
  return bytes;
}();

constexpr auto kOrderId = [] {
  std::array<char, 20> text{};
  text.fill(' ');
  identity::kProfinetOrderId.copy(text.data(), text.size());
  return text;
}();

}  // namespace

Status Records::read(size_t limit) {
  if (about_parameters()) {
    return read_parameters(limit);
  }
  switch (header_.index >> 8) {
    case 0xC0:
      return read_scope(Scope::Level::kSlot);
    case 0xE0:
      return read_connection();
    case 0xF0:
      return read_scope(Scope::Level::kApi);
    default:
      return header_.index > 0xF800 ? read_device() : read_submodule();
  }
}

Status Records::read_parameters(size_t limit) {
  if (const Status status = check_parameter_access(); status != Status::kOk) {
    return status;
  }
  profidrive::Channel& channel = session_->channel;
  if (channel.state() != profidrive::Channel::State::kReady) {
    return Status::kStateConflict;
  }
  if (channel.response().size() > limit) {
    return Status::kInvalidRange;  // It stays, for a read with more room.
  }
  out_.bytes(channel.response());
  channel.clear();
  return Status::kOk;
}

Status Records::read_submodule() {
  const uint16_t index = header_.index;
  if (index >= 0x8000 && index <= (0x8000 | kLastMaintenance)) {
    return read_scope(Scope::Level::kSubslot);
  }
  const Submodule* submodule = device_.inventory.find(header_.place);
  if (submodule == nullptr) {
    return absent();
  }
  if (maintenance_number() <= Station::kMaintenanceRecords) {
    put_maintenance();
    return Status::kOk;
  }
  if (!(index == kStartUpIndex && submodule->has_words()) &&
      !(index == kInputData && submodule->input_words != 0) &&
      !(index == kOutputData && submodule->output_words != 0)) {
    return device_.port_records.read(*submodule, index, out_);
  }
  Connection* controller = relations_.controller();
  if (controller == nullptr) {
    return Status::kStateConflict;
  }
  if (index == kStartUpIndex) {
    controller->telegram().read_record(*submodule, out_);
  } else if (index == kInputData) {
    put_inputs(*controller, *submodule);
  } else {
    put_outputs(*controller, *submodule);
  }
  return Status::kOk;
}

Status Records::read_scope(Scope::Level level) {
  const Scope scope{.place = header_.place, .level = level};
  const auto topic = static_cast<uint8_t>(header_.index);
  if (topic == kExpectedIdentification && level != Scope::Level::kApi) {
    if (const Connection* controller = relations_.controller()) {
      put_expected(out_, controller->plan(), scope);
    }
    return Status::kOk;
  }
  if (std::ranges::none_of(device_.inventory.submodules(),
                           [&](const Submodule& real) { return scope.has(real.place); })) {
    return absent();
  }
  // An API has no expected identification, so its real one has the first index.
  if (topic == (level == Scope::Level::kApi ? kExpectedIdentification : kRealIdentification)) {
    put_real(out_, device_.inventory, scope);
  } else if (header_.index == kRelationsOfApi) {
    put_relations();
  } else if (topic >= kChannelDiagnosis && topic <= kDiagnosisAndStatus) {
    put_diagnoses(scope);
  } else if (topic < kFirstMaintenance || topic > kLastMaintenance) {
    return Status::kInvalidIndex;  // Those four are empty: nothing here asks for maintenance.
  }
  return Status::kOk;
}

Status Records::read_connection() {
  if (session_ == nullptr && relations_.find(header_.target) == nullptr) {
    return faulty(Faulty::kRecord, 12);
  }
  if (header_.index != kDifferences) {
    return read_scope(Scope::Level::kAll);
  }
  if (const Connection* controller = relations_.controller()) {
    put_differences(out_, controller->plan(), device_.inventory, device_.diagnoses);
  }
  return Status::kOk;
}

Status Records::read_device() {
  switch (header_.index) {
    case kDeviceDiagnosis:
      put_diagnoses({});
      break;
    case kRelations:
      put_relations();
      break;
    case kApis:
      out_.block(kApisBlock);
      put_apis(0).end();
      break;
    case kLogBook:
      relations_.log_book().put(out_, device_.station.pass().now());
      break;
    case kMaintenanceFilter:
      put_maintenance_filter(out_, device_.inventory);
      break;
    case kPortsReal:
      device_.port_records.put_real(out_);
      break;
    case kPortsExpected:
      device_.port_records.put_expected(out_);
      break;
    case kKeepAlive:
      break;
    default:
      return Status::kInvalidIndex;
  }
  return Status::kOk;
}

void Records::put_diagnoses(const Scope& scope) {
  for (size_t index = 0; index < device_.diagnoses.size(); ++index) {
    const Place& place = Diagnoses::source(index, device_.inventory).place;
    if (device_.diagnoses[index].present() && scope.has(place)) {
      put_diagnosis(out_, place, device_.diagnoses[index]);
    }
  }
}

void Records::put_maintenance() {
  const size_t number = maintenance_number();
  out_.block(kFirstMaintenanceBlock + number);
  if (number != 0) {
    out_.bytes(device_.station.maintenance(number));
  } else {
    out_.u16(identity::kProfinetVendorId).bytes(kOrderId.data(), kOrderId.size());
    device_.station.put_serial_number(out_).bytes(kRevisions);
  }
  out_.end();
}

Writer& Records::put_words(const Words& words, const Submodule& submodule, size_t count) {
  return out_.bytes(&words[size_t{2} * submodule.first_word], 2 * count);
}

void Records::put_inputs(Connection& controller, const Submodule& submodule) {
  // Each status is one byte.
  out_.block(kInputBlock)
      .u16(0x0100U | (controller.plc_runs() ? kGoodStatus : 0U))
      .u16(0x0100U | controller.provider().status_of(submodule.place))
      .u16(size_t{2} * submodule.input_words);
  Words inputs;
  controller.telegram().read_inputs(inputs);
  put_words(inputs, submodule, submodule.input_words).end();
}

void Records::put_outputs(Connection& controller, const Submodule& submodule) {
  const Telegram& telegram = controller.telegram();
  const uint8_t consumer_status = controller.provider().status_of(submodule.place);
  out_.block(kOutputBlock)
      .u16(telegram.substituted() ? 1 : 0)
      .u16(0x0101)  // Each status is one byte.
      .u16(size_t{2} * submodule.output_words)
      .u8(consumer_status);
  // The standard's modes are zero, last value and replacement, in the order of the stop actions.
  put_words(telegram.outputs(), submodule, submodule.output_words)
      .u8(telegram.substituted() ? 0 : kGoodStatus)
      .block(kSubstituteBlock)
      .u16(static_cast<uint16_t>(telegram.stop_action()))
      .u8(consumer_status);
  Words substitute;
  telegram.substitute(substitute);
  put_words(substitute, submodule, submodule.output_words).u8(kGoodStatus).end().end();
}

/// Their count, some padding, and the APIs.
Writer& Records::put_apis(size_t padding) {
  const bool profidrive = device_.inventory.profidrive();
  out_.u16(profidrive ? 2 : 1).zeros(padding).u32(0);
  return profidrive ? out_.u32(kProfidriveApi) : out_;
}

void Records::put_relations() {
  if (!relations_.any()) {
    return;
  }
  const size_t count_at = out_.block_1_1(kRelationsBlock).size();
  out_.u16(0);
  const Connection* controller = relations_.controller();
  for (const Session& session : relations_.sessions()) {
    if (session.relation.open()) {
      out_.add_to(count_at, 1);
      put_relation(session.relation, controller);
    }
    controller = nullptr;
  }
  out_.end();
}

/// `controller` is null for the supervisor's.
void Records::put_relation(const Relation& relation, const Connection* controller) {
  out_.uuid(relation.uuid)
      .uuid(relation.object)
      .zeros(sizeof(Uuid))  // No parameter server.
      .u32(relation.properties)
      .u16(relation.type);
  if (controller != nullptr) {
    out_.u16(1).u16(Alarms::kReference).u16(controller->plan().alarms.reference);
  } else {
    out_.zeros(6);
  }
  out_.u16(kEtherType)
      .u16(kEtherType)
      .u16(relation.name.size())
      .text(relation.name.view())
      .align()
      .u32(0);  // Nor has a parameter server a name.
  if (controller == nullptr) {
    out_.zeros(12);  // No IOCRs, no APIs and no further blocks.
    return;
  }
  out_.u16(2).align();
  uint8_t data_status = controller->provider().data_status();
  for (const Iocr& iocr : controller->plan().iocrs) {
    out_.u32(iocr.rt_class()).u16(iocr.type).u16(iocr.frame_id).u16(0).u8(data_status).u8(0);
    data_status = controller->consumer().data_status();
  }
  put_apis(2).u32(0);  // No further blocks.
}

}  // namespace slot51::profinet
