#include "protocols/cip/parameter_object.hpp"

namespace slot51::cip {
namespace {

using link::Operation;

constexpr Class kParameters{kParameterClass, 1, {}};
constexpr uint16_t kGroupSize = 100;

link::ParameterId group_start(const Path& path) {
  return static_cast<link::ParameterId>(path.instance * kGroupSize);
}

/// 0, which no drive has, for an attribute that would run into the next group.
link::ParameterId parameter_of(const Path& path) {
  return static_cast<link::ParameterId>(
      path.attribute < kGroupSize ? group_start(path) + path.attribute : 0);
}

}  // namespace

ParameterObject::ParameterObject(Device& device) : Object(kParameters), device_(device) {}

Status ParameterObject::access(Call& call) {
  if (call.path.instance == kDataSetInstance) {
    return access_data_word(call);
  }
  const link::ParameterId id = parameter_of(call.path);
  if (call.steps <= 1) {  // No second step has been begun.
    const Status status = first_step(call, id);
    absent_ = status == Status::kAttributeNotSupported;
    const bool wide_write = status == Status::kSuccess && call.data.size() == 4;
    if (!absent_ && !wide_write) {
      return status;
    }
  }
  if (absent_) {
    return explain_absence(call);
  }
  const auto value = static_cast<int32_t>(ByteReader(call.data).le32());
  return device_.ask(call, 1, {.operation = Operation::kWrite, .id = id, .value = value});
}

/// Writes a word at once. Everything else begins with a read, which tells the parameter's width.
Status ParameterObject::first_step(Call& call, link::ParameterId id) {
  if (call.data.size() == 2) {
    call.value = ByteReader(call.data).le16();
    return device_.access_word(call, id);
  }
  const Status status = device_.ask(call, 0, {.operation = Operation::kRead, .id = id});
  if (status != Status::kSuccess) {
    return status;
  }
  const link::Reply& answer = device_.answer();
  const bool wide = answer.traits.has(link::Trait::kWide);
  if (call.sets()) {
    return answer.traits.has(link::Trait::kReadOnly) ? Status::kAttributeNotSettable
                                                     : check_size(call.data, wide ? 4 : 2);
  }
  if (wide) {
    call.reply.le32(static_cast<uint32_t>(answer.value));
  } else {
    call.reply.le16(static_cast<uint16_t>(answer.value));
  }
  return status;
}

/// CIP has one error for a missing instance and another for a missing attribute. Asked to describe
/// GG.00, which never exists, the drive names its next parameter; that tells if it has group GG.
Status ParameterObject::explain_absence(Call& call) {
  const Status status =
      device_.ask(call, 1, {.operation = Operation::kDescribe, .id = group_start(call.path)});
  const bool no_group = status == Status::kAttributeNotSupported &&
                        device_.answer().description.next / kGroupSize != call.path.instance;
  return no_group ? Status::kObjectDoesNotExist : status;
}

Status ParameterObject::access_data_word(Call& call) {
  const core::ProcessData& data = device_.core.process_data();
  const uint16_t word = call.path.attribute;
  if (word == 0 || word > data.data_words()) {
    return Status::kAttributeNotSupported;
  }
  if (!device_.drive_answers()) {
    return Status::kResourceUnavailable;
  }
  if (call.gets()) {
    call.reply.le16(data.read_word(word));
    return Status::kSuccess;
  }
  if (!core::ProcessData::goes_to_drive(word)) {
    return Status::kAttributeNotSettable;
  }
  const Status status = word == core::kControlWord && device_.has_io_connection
                            ? Status::kObjectStateConflict
                            : check_size(call.data, 2);
  if (status == Status::kSuccess) {
    device_.command(word, ByteReader(call.data).le16(), call.now, word != core::kControlWord);
  }
  return status;
}

}  // namespace slot51::cip
