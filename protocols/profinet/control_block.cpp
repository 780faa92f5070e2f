#include "protocols/profinet/control_block.hpp"

namespace slot51::profinet {

Result<ControlBlock, Status> parse_control_block(Bytes blocks, ControlKind kind) {
  ByteReader rest(blocks);
  const auto body = parse_fixed_block(rest, kind.type, ControlBlock::kSize - kBlockHeaderSize,
                                      kind.request_block());
  if (!body) {
    return body.error();
  }
  ByteReader in(*body);
  in.skip(2);  // Padding.
  const ControlBlock control{.relation = read_uuid(in), .session_key = in.be16()};
  in.skip(2);  // Padding.
  if (Command{in.be16()} != kind.command) {
    return error_in(kind.request_block(), ControlField::kCommand);
  }
  return control;
}

void write_control_block(ByteWriter& out, ControlKind kind, const ControlBlock& control) {
  write_block(out, kind.type, [&] {
    out.be16(0);  // Padding.
    write_uuid(out, control.relation);
    out.be16(control.session_key);
    out.be16(0);  // Padding.
    out.be16(static_cast<uint16_t>(kind.command));
    out.be16(0);  // No properties.
  });
}

}  // namespace slot51::profinet
