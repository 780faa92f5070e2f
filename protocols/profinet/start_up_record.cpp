#include "protocols/profinet/start_up_record.hpp"

namespace slot51::profinet {

using Kind = RecordField::Kind;

Result<StartUpParameters, Status> parse_start_up_record(Bytes record, const Submodule& submodule,
                                                        StartUpParameters parameters) {
  ByteReader in(record);
  bool valid = true;
  for (const RecordField& field : start_up_fields(submodule)) {
    switch (field.kind) {
      case Kind::kStopAction: {
        const unsigned action = in.u8() + static_cast<unsigned>(first_stop_action(submodule.role));
        valid &= action <= static_cast<unsigned>(StopAction::kFailSafe);
        parameters.stop_action = static_cast<StopAction>(action);
        break;
      }
      case Kind::kSource:
        parameters.source = MappingSource{in.u8()};
        valid &= parameters.source <= MappingSource::kGroup51;
        break;
      case Kind::kReserved:
        in.skip(1);
        break;
      case Kind::kOutput:
        parameters.output_targets[field.word] = in.be16();
        break;
      case Kind::kInput:
        parameters.input_targets[field.word] = in.be16();
        break;
      case Kind::kFailSafe:
        parameters.fail_safe[field.word] = in.be16();
        break;
    }
  }
  if (!in.finished()) {
    return Status::kWriteLength;
  }
  if (!valid) {
    return Status::kInvalidParameter;
  }
  return parameters;
}

void write_start_up_record(ByteWriter& out, const Submodule& submodule,
                           const StartUpParameters& parameters) {
  for (const RecordField& field : start_up_fields(submodule)) {
    switch (field.kind) {
      case Kind::kStopAction:
        out.u8(static_cast<uint8_t>(static_cast<unsigned>(parameters.stop_action) -
                                    static_cast<unsigned>(first_stop_action(submodule.role))));
        break;
      case Kind::kSource:
        out.u8(static_cast<uint8_t>(parameters.source));
        break;
      case Kind::kReserved:
        out.u8(0);
        break;
      case Kind::kOutput:
        out.be16(parameters.output_targets[field.word]);
        break;
      case Kind::kInput:
        out.be16(parameters.input_targets[field.word]);
        break;
      case Kind::kFailSafe:
        out.be16(parameters.fail_safe[field.word]);
        break;
    }
  }
}

}  // namespace slot51::profinet
