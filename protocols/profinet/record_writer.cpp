// The records that can be written.

#include "protocols/profinet/record_access.hpp"
#include "protocols/profinet/relations.hpp"

namespace slot51::profinet {
namespace {

Status write_parameter_request(const RecordAccess& access, Bytes request) {
  if (const Status status = access.check_parameter_access(); status != Status::kOk) {
    return status;
  }
  const bool taken =
      access.session->channel.submit(request, /*may_write=*/true, /*any_object=*/access.is_local());
  return taken ? Status::kOk : Status::kWriteLength;
}

Status write_im(Station& station, size_t number, Bytes record) {
  if (number == 0) {
    return Status::kAccessDenied;
  }
  const MutableBytes contents = station.im(number);
  ByteReader in(record);
  const auto block = parse_block(in);
  if (!block || !in.finished() || block->body.size() != contents.size()) {
    return Status::kWriteLength;
  }
  if (block->type != im_block_type(number) || block->version != BlockVersion::k1_0) {
    return Status::kInvalidParameter;
  }
  std::ranges::copy(block->body, contents.begin());
  station.save_im();
  return Status::kOk;
}

Status write_start_up_record(Connection& controller, const Submodule& submodule, Bytes record) {
  if (!controller.owns(submodule)) {
    return Status::kAccessDenied;
  }
  // A mapping that changed under running data would give their words another meaning.
  if (controller.phase() != Connection::Phase::kParameters) {
    return Status::kStateConflict;
  }
  return controller.telegram().write_record(submodule, record);
}

}  // namespace

Status write_record(const RecordAccess& access, Bytes data) {
  SLOT51_ASSERT(access.session != nullptr);
  if (access.is_for_parameters()) {
    return write_parameter_request(access, data);
  }
  const Submodule* submodule = access.device.real_config.find(access.header.address);
  if (submodule == nullptr) {
    return access.absent();
  }
  if (const std::optional<size_t> number = access.im_number()) {
    return write_im(access.device.station, *number, data);
  }
  if (!access.relations.is_controller(*access.session)) {
    return Status::kAccessDenied;
  }
  if (access.header.index == kStartUpIndex && submodule->has_words()) {
    return write_start_up_record(*access.relations.controller(), *submodule, data);
  }
  return access.device.port_records.write(*submodule, access.header.index, data);
}

}  // namespace slot51::profinet
