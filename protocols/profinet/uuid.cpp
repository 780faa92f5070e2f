#include "protocols/profinet/uuid.hpp"

namespace slot51::profinet {

Uuid read_uuid(ByteReader& in, std::endian order) {
  Uuid uuid = order == std::endian::big ? Uuid{in.be32(), in.be16(), in.be16()}
                                        : Uuid{in.le32(), in.le16(), in.le16()};
  in.copy_to(uuid.rest);
  return uuid;
}

void write_uuid(ByteWriter& out, const Uuid& uuid, std::endian order) {
  if (order == std::endian::big) {
    out.be32(uuid.time_low);
    out.be16(uuid.time_mid);
    out.be16(uuid.time_high);
  } else {
    out.le32(uuid.time_low);
    out.le16(uuid.time_mid);
    out.le16(uuid.time_high);
  }
  out.put(uuid.rest);
}

}  // namespace slot51::profinet
