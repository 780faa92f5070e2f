#include "protocols/profinet/connect_response.hpp"

#include "protocols/profinet/alarms.hpp"
#include "protocols/profinet/identification.hpp"
#include "protocols/profinet/rpc_packet.hpp"

namespace slot51::profinet {

void write_connect_response(ByteWriter& out, const Station& station, const Relation& relation,
                            const ExpectedConfig& expected, const RealConfig& real) {
  write_block(out, response_to(BlockType::kAr), [&] {
    out.be16(static_cast<uint16_t>(relation.type));
    write_uuid(out, relation.uuid);
    out.be16(relation.session_key);
    out.put(station.mac());
    out.be16(kEtherType);  // In place of a UDP port for cyclic data.
  });
  if (!relation.device_access()) {
    for (const Iocr& iocr : expected.iocrs) {
      write_block(out, response_to(BlockType::kIocr), [&] {
        out.be16(static_cast<uint16_t>(iocr.type));
        out.be16(iocr.reference);
        out.be16(iocr.frame_id);
      });
    }
    write_block(out, response_to(BlockType::kAlarmCr), [&] {
      out.be16(AlarmCr::kType);
      out.be16(Alarms::kReference);
      out.be16(Alarms::kMaxSize);
    });
  }
  write_module_diff(out, expected, real, {});
  if (relation.rpc_port != 0) {
    write_block(out, response_to(BlockType::kArRpc), [&] { out.be16(rpc::kPort); });
  }
  if (relation.advanced_start_up()) {
    write_block(out, BlockType::kArServer, [&] {
      const std::string_view name = station.name();
      out.be16(narrow<uint16_t>(name.size()));
      write_text(out, name);
      out.fill(padding_to_4(name.size()));
    });
  }
}

}  // namespace slot51::profinet
