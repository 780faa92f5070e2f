#include "protocols/cip/assembly_object.hpp"

namespace slot51::cip {
namespace {

using core::Direction;

constexpr uint16_t kSize = 4;

constexpr auto kAttributes =
    std::to_array<Attribute>({{AssemblyObject::kData, kBytes, kSettable}, {kSize, kUint}});
constexpr Class kAssembly{kAssemblyClass, 2, kAttributes};

}  // namespace

AssemblyObject::AssemblyObject(Device& device) : Object(kAssembly), device_(device) {}

bool AssemblyObject::has_instance(uint16_t instance) const {
  return instance == device_.assemblies.instance(Direction::kOutput) ||
         instance == device_.assemblies.instance(Direction::kInput);
}

Status AssemblyObject::access(Call& call) {
  const Assemblies& assemblies = device_.assemblies;
  const Direction direction = call.path.instance == assemblies.instance(Direction::kOutput)
                                  ? Direction::kOutput
                                  : Direction::kInput;
  if (call.path.attribute == kSize) {
    call.value = static_cast<uint32_t>(assemblies.size(direction));
    return Status::kSuccess;
  }
  if (!device_.drive_answers()) {
    return Status::kResourceUnavailable;
  }
  if (call.gets()) {
    std::array<uint8_t, kMaxAssemblySize> buffer;
    call.reply.put(assemblies.read(direction, buffer));
    return Status::kSuccess;
  }
  if (direction == Direction::kInput) {
    return Status::kAttributeNotSettable;
  }
  if (device_.has_io_connection) {
    // Two writers taking turns would make edges that neither of them meant.
    return Status::kObjectStateConflict;
  }
  const Status status = check_size(call.data, assemblies.size(direction));
  if (status == Status::kSuccess) {
    device_.command(call.data, call.now);
  }
  return status;
}

}  // namespace slot51::cip
