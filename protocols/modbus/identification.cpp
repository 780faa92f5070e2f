#include "protocols/modbus/identification.hpp"

#include <algorithm>
#include <array>

#include "profiles/core/identity.hpp"

namespace slot51::modbus {
namespace {

/// The MEI type, which tells what function 43 carries.
constexpr uint8_t kReadDeviceIdentification = 14;
/// The conformity level: the regular objects, as a stream or one at a time.
constexpr uint8_t kRegularWithIndividualAccess = 0x82;
constexpr size_t kBasicObjects = 3;

/// The Read Device ID code. The first three ask for all objects of a category, from one on.
enum class Access : uint8_t { kBasic = 1, kRegular, kExtended, kOneObject };

struct Query {
  Access access{};
  uint8_t object = 0;
};

Result<Query, Exception> parse_query(Bytes pdu) {
  ByteReader in(pdu);
  in.skip(1);  // The function code.
  if (in.u8() != kReadDeviceIdentification && in.ok()) {
    return Exception::kIllegalFunction;
  }
  const Query query{.access = static_cast<Access>(in.u8()), .object = in.u8()};
  if (!in.finished() || query.access < Access::kBasic || query.access > Access::kOneObject) {
    return Exception::kIllegalDataValue;
  }
  return query;
}

}  // namespace

Result<size_t, Exception> identify(Bytes request, std::string_view drive_name, MutableBytes reply) {
  const auto query = parse_query(request);
  if (!query) {
    return query.error();
  }
  // By object id: VendorName, ProductCode, MajorMinorRevision, VendorUrl, ProductName, ModelName.
  // An empty one does not exist.
  const std::array<std::string_view, 6> objects{
      identity::kVendorName,  identity::kEthernetModuleName,
      identity::kVersion,     {},
      identity::kProductName, drive_name};
  size_t first = query->object;
  size_t end = query->access == Access::kBasic ? kBasicObjects : objects.size();
  const bool exists = first < end && !objects[first].empty();
  if (query->access == Access::kOneObject) {
    if (!exists) {
      return Exception::kIllegalDataAddress;
    }
    end = first + 1;
  } else if (!exists) {
    first = 0;  // The specification has a stream start again at the beginning.
  }

  ByteWriter out(reply);
  out.u8(static_cast<uint8_t>(Function::kEncapsulated));
  out.u8(kReadDeviceIdentification);
  out.u8(static_cast<uint8_t>(query->access));
  out.u8(kRegularWithIndividualAccess);
  out.be16(0);  // No more follow, so there is no next object id.
  out.u8(static_cast<uint8_t>(std::ranges::count_if(std::span(objects).subspan(first, end - first),
                                                    [](auto text) { return !text.empty(); })));
  for (size_t id = first; id < end; ++id) {
    if (const std::string_view text = objects[id]; !text.empty()) {
      out.u8(static_cast<uint8_t>(id));
      out.u8(static_cast<uint8_t>(text.size()));
      out.put({reinterpret_cast<const uint8_t*>(text.data()), text.size()});
    }
  }
  SLOT51_ASSERT(out.ok());  // All the names together fit in one reply.
  return out.size();
}

}  // namespace slot51::modbus
