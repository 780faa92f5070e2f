// The records that can be read.

#include "protocols/profinet/connection_records.hpp"
#include "protocols/profinet/identification.hpp"
#include "protocols/profinet/nameplate.hpp"
#include "protocols/profinet/record_access.hpp"

namespace slot51::profinet {
namespace {

/// The high byte of one of the standard's indexes says what the record is about.
enum IndexRange : uint8_t { kOfSubslot = 0x80, kOfSlot = 0xC0, kOfRelation = 0xE0, kOfApi = 0xF0 };
constexpr uint16_t kFirstDeviceIndex = 0xF801;

/// The low byte of the indexes that all four ranges have.
enum Topic : uint8_t {
  kExpectedIdentification = 0x00,
  kRealIdentification = 0x01,
  kFirstDiagnosis = 0x0A,
  kLastDiagnosis = 0x0C,
  kFirstMaintenance = 0x10,
  kLastMaintenance = 0x13,
};

enum Index : uint16_t {
  kInputData = 0x8028,
  kOutputData = 0x8029,
  kModuleDiff = 0xE002,
  kArDataOfApi = 0xF020,
  kDeviceDiagnosis = 0xF80C,
  kArData = 0xF820,
  kApiData = 0xF821,
  kLogBook = 0xF830,
  kIm0Filter = 0xF840,
  kPdRealData = 0xF841,
  kPdExpectedData = 0xF842,
  kKeepAlive = 0xFBFF,
};

void write_diagnoses(ByteWriter& out, const Device& device, const Scope& scope) {
  for (size_t index = 0; index < device.diagnoses.size(); ++index) {
    const SubslotAddress& address = Diagnoses::submodule(index, device.real_config).address;
    if (device.diagnoses[index].present() && scope.has(address)) {
      write_diagnosis_data(out, address, device.diagnoses[index]);
    }
  }
}

void write_im(ByteWriter& out, Station& station, size_t number) {
  if (number == 0) {
    write_im0(out, station.serial_number());
  } else {
    write_block(out, im_block_type(number), [&] { out.put(station.im(number)); });
  }
}

Status read_parameter_response(const RecordAccess& access, size_t limit, ByteWriter& out) {
  if (const Status status = access.check_parameter_access(); status != Status::kOk) {
    return status;
  }
  profidrive::Channel& channel = access.session->channel;
  if (channel.state() != profidrive::Channel::State::kReady) {
    return Status::kStateConflict;
  }
  if (channel.response().size() > limit) {
    return Status::kInvalidRange;  // It stays, for a read with more room.
  }
  out.put(channel.response());
  channel.clear();
  return Status::kOk;
}

Status read_topic(const RecordAccess& access, Scope::Level level, ByteWriter& out) {
  const RealConfig& real = access.device.real_config;
  const Scope scope{.address = access.header.address, .level = level};
  const auto topic = static_cast<uint8_t>(access.header.index);
  if (topic == kExpectedIdentification && level != Scope::Level::kApi) {
    if (const Connection* controller = access.relations.controller()) {
      write_expected_identification(out, controller->config(), scope);
    }
    return Status::kOk;
  }
  if (std::ranges::none_of(real.submodules(), [&](const Submodule& submodule) {
        return scope.has(submodule.address);
      })) {
    return access.absent();
  }
  // An API has no expected identification, so its real one has the first index.
  if (topic == (level == Scope::Level::kApi ? kExpectedIdentification : kRealIdentification)) {
    write_real_identification(out, real, scope);
  } else if (access.header.index == kArDataOfApi) {
    write_ar_data(out, access.relations, real);
  } else if (topic >= kFirstDiagnosis && topic <= kLastDiagnosis) {
    write_diagnoses(out, access.device, scope);
  } else if (topic < kFirstMaintenance || topic > kLastMaintenance) {
    return Status::kInvalidIndex;
  }
  return Status::kOk;  // Nothing here asks for maintenance, so those four records are empty.
}

Status read_of_submodule(const RecordAccess& access, ByteWriter& out) {
  const uint16_t index = access.header.index;
  const Submodule* submodule = access.device.real_config.find(access.header.address);
  if (submodule == nullptr) {
    return access.absent();
  }
  if (const std::optional<size_t> number = access.im_number()) {
    write_im(out, access.device.station, *number);
    return Status::kOk;
  }
  const bool about_its_words = (index == kStartUpIndex && submodule->has_words()) ||
                               (index == kInputData && submodule->input_words != 0) ||
                               (index == kOutputData && submodule->output_words != 0);
  if (!about_its_words) {
    return access.device.port_records.read(*submodule, index, out);
  }
  Connection* controller = access.relations.controller();
  if (controller == nullptr) {
    return Status::kStateConflict;
  }
  if (index == kStartUpIndex) {
    write_start_up_record(out, *submodule, controller->telegram().parameters());
  } else if (index == kInputData) {
    write_input_data(out, *controller, *submodule);
  } else {
    write_output_data(out, *controller, *submodule);
  }
  return Status::kOk;
}

Status read_of_relation(const RecordAccess& access, ByteWriter& out) {
  if (access.session == nullptr && access.relations.find(access.header.target) == nullptr) {
    return error_in(RecordHeaderField::kTargetArUuid);
  }
  if (access.header.index != kModuleDiff) {
    return read_topic(access, Scope::Level::kAll, out);
  }
  if (const Connection* controller = access.relations.controller()) {
    write_module_diff(out, controller->config(), access.device.real_config,
                      access.device.diagnoses);
  }
  return Status::kOk;
}

Status read_of_device(const RecordAccess& access, ByteWriter& out) {
  Device& device = access.device;
  switch (access.header.index) {
    case kDeviceDiagnosis:
      write_diagnoses(out, device, {});
      break;
    case kArData:
      write_ar_data(out, access.relations, device.real_config);
      break;
    case kApiData:
      write_api_data(out, device.real_config);
      break;
    case kLogBook:
      access.relations.log_book().write(out, device.station.pass().now());
      break;
    case kIm0Filter:
      write_im_filter(out, device.real_config);
      break;
    case kPdRealData:
      device.port_records.read_real_data(out);
      break;
    case kPdExpectedData:
      device.port_records.read_expected_data(out);
      break;
    case kKeepAlive:
      break;
    default:
      return Status::kInvalidIndex;
  }
  return Status::kOk;
}

}  // namespace

Status read_record(const RecordAccess& access, size_t limit, ByteWriter& out) {
  const uint16_t index = access.header.index;
  if (access.is_for_parameters()) {
    return read_parameter_response(access, limit, out);
  }
  if (index >= kFirstDeviceIndex) {
    return read_of_device(access, out);
  }
  const unsigned range = index >> 8;
  if (range == kOfSubslot && static_cast<uint8_t>(index) <= kLastMaintenance) {
    return read_topic(access, Scope::Level::kSubslot, out);
  }
  switch (range) {
    case kOfSlot:
      return read_topic(access, Scope::Level::kSlot, out);
    case kOfRelation:
      return read_of_relation(access, out);
    case kOfApi:
      return read_topic(access, Scope::Level::kApi, out);
    default:
      return read_of_submodule(access, out);
  }
}

}  // namespace slot51::profinet
