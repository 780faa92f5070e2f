#include "protocols/profinet/connection_records.hpp"

namespace slot51::profinet {
namespace {

constexpr uint8_t kIoxsSize = sizeof(Ioxs);

Bytes words_of(const Words& telegram, const Submodule& submodule, size_t count) {
  return Bytes(telegram).subspan(size_t{2} * submodule.first_word, 2 * count);
}

std::span<const uint32_t> apis_of(const RealConfig& real) {
  static constexpr std::array<uint32_t, 2> kApis{0, kProfidriveApi};
  return std::span(kApis).first(real.profidrive() ? 2 : 1);
}

void write_iocr_state(ByteWriter& out, const Iocr& iocr, uint8_t data_status) {
  out.be32(iocr.rt_class);
  out.be16(static_cast<uint16_t>(iocr.type));
  out.be16(iocr.frame_id);
  out.be16(0);  // The cycle counter is left out.
  out.u8(data_status);
  out.u8(0);  // The transfer status.
}

/// `controller` is null for the supervisor's.
void write_relation(ByteWriter& out, const Relation& relation, const Connection* controller,
                    const RealConfig& real) {
  write_uuid(out, relation.uuid);
  write_uuid(out, relation.object);
  out.fill(kUuidSize);  // No parameter server.
  out.be32(relation.properties);
  out.be16(static_cast<uint16_t>(relation.type));
  if (controller != nullptr) {
    out.be16(AlarmCr::kType);
    out.be16(Alarms::kReference);
    out.be16(controller->config().alarm_cr.reference);
  } else {
    out.fill(6);
  }
  out.be16(kEtherType);  // In place of each end's UDP port for cyclic data.
  out.be16(kEtherType);
  out.be16(narrow<uint16_t>(relation.name.size()));
  write_text(out, relation.name.view());
  align_to_4(out);
  out.be32(0);  // The length of the parameter server's name, and padding.
  if (controller == nullptr) {
    out.fill(12);  // No IOCRs, no APIs and no further blocks.
    return;
  }
  const auto& iocrs = controller->config().iocrs;
  out.be16(narrow<uint16_t>(iocrs.size()));
  align_to_4(out);
  write_iocr_state(out, iocrs[kInput], controller->provider().data_status());
  write_iocr_state(out, iocrs[kOutput], controller->consumer().data_status());
  out.be16(narrow<uint16_t>(apis_of(real).size()));
  align_to_4(out);
  for (const uint32_t api : apis_of(real)) {
    out.be32(api);
  }
  out.be32(0);  // No further blocks.
}

}  // namespace

void write_input_data(ByteWriter& out, Connection& controller, const Submodule& submodule) {
  Words inputs;
  controller.telegram().read_inputs(inputs);
  const Bytes data = words_of(inputs, submodule, submodule.input_words);
  write_block(out, BlockType::kInputDataObject, [&] {
    out.u8(kIoxsSize);
    out.u8(controller.plc_runs() ? kGood : kBad);  // The IOCS.
    out.u8(kIoxsSize);
    out.u8(controller.provider().status_of(submodule.address));  // The IOPS.
    out.be16(narrow<uint16_t>(data.size()));
    out.put(data);
  });
}

void write_output_data(ByteWriter& out, Connection& controller, const Submodule& submodule) {
  const Telegram& telegram = controller.telegram();
  const Ioxs iocs = controller.provider().status_of(submodule.address);
  const Bytes data = words_of(telegram.outputs(), submodule, submodule.output_words);
  const Words substitute = telegram.substitute();
  write_block(out, BlockType::kOutputDataObject, [&] {
    out.be16(telegram.substituted() ? 1 : 0);
    out.u8(kIoxsSize);
    out.u8(kIoxsSize);
    out.be16(narrow<uint16_t>(data.size()));
    out.u8(iocs);
    out.put(data);
    out.u8(telegram.substituted() ? kBad : kGood);
    write_block(out, BlockType::kSubstituteValue, [&] {
      // The standard's modes are zero, last value and replacement, in the order of StopAction.
      out.be16(static_cast<uint16_t>(telegram.parameters().stop_action));
      out.u8(iocs);
      out.put(words_of(substitute, submodule, submodule.output_words));
      out.u8(kGood);
    });
  });
}

void write_api_data(ByteWriter& out, const RealConfig& real) {
  write_block(out, BlockType::kApiData, [&] {
    out.be16(narrow<uint16_t>(apis_of(real).size()));
    for (const uint32_t api : apis_of(real)) {
      out.be32(api);
    }
  });
}

void write_ar_data(ByteWriter& out, const Relations& relations, const RealConfig& real) {
  if (!relations.any()) {
    return;
  }
  write_block(out, BlockType::kArData, BlockVersion::k1_1, [&] {
    CountField count(out);
    for (const Session& session : relations.sessions()) {
      if (session.relation.open()) {
        count.increment();
        write_relation(out, session.relation,
                       relations.is_controller(session) ? relations.controller() : nullptr, real);
      }
    }
  });
}

}  // namespace slot51::profinet
