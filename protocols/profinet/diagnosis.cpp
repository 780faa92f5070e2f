#include "protocols/profinet/diagnosis.hpp"

#include <utility>

#include "protocols/profinet/block.hpp"

namespace slot51::profinet {
namespace {

/// In place of a channel's number.
constexpr uint16_t kWholeSubmodule = 0x8000;

enum UserStructure : uint16_t { kChannel = 0x8000, kExtendedChannel = 0x8002 };
enum ChannelProperties : uint16_t { kAppears = 0x0800, kDisappears = 0x1000 };

}  // namespace

const Submodule& Diagnoses::submodule(size_t index, const RealConfig& real) {
  static constexpr std::array kRowBySource{RealConfig::kAccessPointRow,
                                           RealConfig::kParameterAccessRow, RealConfig::kPortRow};
  return real.submodules()[kRowBySource[index]];
}

void Diagnoses::update(core::Core& core, const RealConfig& real, Mismatch port) {
  const core::Control& drive = std::as_const(core.process_data()).control();
  Diagnoses& all = *this;
  all = {};
  if (real.profidrive() && !core.link().up()) {
    all[kOfDriveLink].error = ChannelError::kInternalCommunication;
  }
  if (real.profidrive() && drive.has(link::StateFlag::kFault)) {
    const uint16_t code = drive.state().fault_code;
    all[kOfDrive].error = code == 0 ? ChannelError::kOther : channel_error(code);
  }
  if (port != Mismatch::kNone) {
    all[kOfPort] = {ChannelError::kRemoteMismatch, port};
  }
}

bool Diagnoses::any() const {
  const Diagnoses& all = *this;
  return all[kOfDriveLink].present() || all[kOfDrive].present() || all[kOfPort].present();
}

void write_channel_diagnosis(ByteWriter& out, const Diagnosis& diagnosis, bool appears) {
  const bool extended = diagnosis.detail != Mismatch::kNone;
  out.be16(extended ? kExtendedChannel : kChannel);
  out.be16(kWholeSubmodule);
  out.be16(appears ? kAppears : kDisappears);
  out.be16(static_cast<uint16_t>(diagnosis.error));
  if (extended) {
    out.be16(static_cast<uint16_t>(diagnosis.detail));
    out.be32(0);  // No additional value.
  }
}

void write_diagnosis_data(ByteWriter& out, const SubslotAddress& address,
                          const Diagnosis& diagnosis) {
  write_block(out, BlockType::kDiagnosisData, BlockVersion::k1_1, [&] {
    write_subslot_address(out, address);
    out.be16(kWholeSubmodule);
    out.be16(kAppears);
    write_channel_diagnosis(out, diagnosis, true);
  });
}

}  // namespace slot51::profinet
