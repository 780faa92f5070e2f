#include "protocols/profinet/telegram.hpp"

#include "profiles/core/ethernet_module.hpp"
#include "protocols/profinet/conditions.hpp"

namespace slot51::profinet {

Telegram::Telegram(profidrive::Device& device, const RealConfig& real)
    : device_(device),
      real_(real),
      parameters_{.stop_action = first_stop_action(real.telegram().role)} {}

Status Telegram::write_record(const Submodule& submodule, Bytes record) {
  const auto parameters = parse_start_up_record(record, submodule, parameters_);
  if (!parameters) {
    return parameters.error();
  }
  parameters_ = *parameters;
  return Status::kOk;
}

void Telegram::apply() {
  auto source =
      static_cast<MappingSource>(device_.core().group51()[ethernet_module::kMappingSource]);
  if (source == MappingSource::kAsRecordSays) {
    source = parameters_.source;
  }
  device_.use(real_.profidrive() ? profidrive::Mode::kProfidrive : profidrive::Mode::kVendor);
  device_.words().assign(targets(kOutput, source), targets(kInput, source));
}

/// Group 51 has settings for the first four extra words. It either maps them, or shows how the
/// records do.
profidrive::WordMap::Words Telegram::targets(Direction direction, MappingSource source) {
  core::Group51& group51 = device_.core().group51();
  const bool output = direction == kOutput;
  auto words = output ? parameters_.output_targets : parameters_.input_targets;
  for (size_t extra = 0; extra < ethernet_module::kMappedWords; ++extra) {
    const size_t setting = (output ? ethernet_module::kOutputs : ethernet_module::kInputs) + extra;
    const size_t word = kFixedWords + extra;
    if (source != MappingSource::kGroup51) {
      group51.show(setting, words[word]);
    } else if (word < real_.words(direction)) {
      words[word] = group51[setting];
    }
  }
  return words;
}

void Telegram::withdraw() {
  for (size_t setting = ethernet_module::kOutputs;
       setting < ethernet_module::kInputs + ethernet_module::kMappedWords; ++setting) {
    device_.core().group51().stop_showing(setting);
  }
}

void Telegram::check_mapping() {
  check_mapping(core::Direction::kInput, condition::kUnmappableInput);
  check_mapping(core::Direction::kOutput, condition::kUnmappableOutput);
}

void Telegram::check_mapping(core::Direction direction, const core::Condition& unmappable) {
  core::Diagnostics& diagnostics = device_.core().diagnostics();
  for (uint32_t word = kFixedWords; word < profidrive::kMaxWords; ++word) {
    if (!device_.words().usable(direction, word)) {
      diagnostics.raise(unmappable, {word + 1, device_.words().target(direction, word)});
      return;
    }
  }
  diagnostics.clear(unmappable);
}

void Telegram::deliver(Consumer::Outputs state, Instant now) {
  if (state == Consumer::Outputs::kGood) {
    had_control_ = true;
    substituted_ = false;
    device_.write_outputs(output_words(), now);
    return;
  }
  // A controller's first frames are often marked bad. They must not stop a motor that it is about
  // to take up, nor tell the drive that its master is back.
  if (had_control_) {
    substituted_ = true;
    outputs_ = substitute();
    using Cause = profidrive::Device::SubstituteCause;
    const bool stopped = state == Consumer::Outputs::kPlcStopped;
    device_.write_substitute(output_words(), now,
                             stopped ? Cause::kPlcStopped : Cause::kBadOutputs);
  }
}

Words Telegram::substitute() const {
  Words words = outputs_;
  ByteWriter out(words);
  if (parameters_.stop_action == StopAction::kStop) {
    out.fill(size_t{2} * kFixedWords);  // Mapped parameters keep their values.
  } else if (parameters_.stop_action == StopAction::kFailSafe) {
    for (const uint16_t value : parameters_.fail_safe) {
      out.be16(value);
    }
  }
  return words;
}

void Telegram::read_inputs(Words& words) const {
  device_.read_inputs(MutableBytes(words).first(2 * real_.words(kInput)));
}

}  // namespace slot51::profinet
