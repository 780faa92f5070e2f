#include "protocols/profinet/telegram.hpp"

#include "protocols/ip/settings.hpp"

namespace slot51::profinet {
namespace {

using Kind = Field::Kind;

/// One of the extra words. They count through the outputs, and then through the inputs.
struct ExtraWord {
  static constexpr size_t kCount = 2 * size_t{kMaxExtraWords};

  explicit ExtraWord(size_t index)
      : output(index < kMaxExtraWords), extra(index % kMaxExtraWords), word(kFixedWords + extra) {}

  core::Direction direction() const {
    return output ? core::Direction::kOutput : core::Direction::kInput;
  }

  bool output;
  size_t extra;
  size_t word;  ///< In the telegram.
};

}  // namespace

Telegram::Telegram(profidrive::Device& device, const Inventory& inventory)
    : device_(device), inventory_(inventory) {
  records_[static_cast<size_t>(Kind::kSource)][0] = static_cast<uint8_t>(MappingSource::kGroup51);
}

Status Telegram::write_record(const Submodule& submodule, Reader& record) {
  const auto fields = start_up_fields(submodule);
  const bool leads = fields[0].kind == Kind::kStopAction;
  if (record.remaining() != 2 * fields.size() - (leads ? 2 : 0)) {
    return Status::kWriteLength;
  }
  const uint8_t* codes = record.data();
  const unsigned action = codes[0] + static_cast<unsigned>(first_stop_action(submodule.role));
  if (leads && (action > static_cast<unsigned>(StopAction::kFailSafe) ||
                (fields[1].kind == Kind::kSource && codes[1] > 1))) {
    return Status::kInvalidParameter;
  }
  for (const Field& field : fields) {
    record.copy_to(&records_[static_cast<size_t>(field.kind)][size_t{2} * field.word],
                   field.size());
  }
  records_[static_cast<size_t>(Kind::kReserved)][0] = 0;
  return Status::kOk;
}

void Telegram::read_record(const Submodule& submodule, Writer& out) const {
  for (const Field& field : start_up_fields(submodule)) {
    out.bytes(recorded(field.kind, field.word), field.size());
  }
}

StopAction Telegram::stop_action() const {
  const StopAction first =
      first_stop_action(inventory_.profidrive() ? Role::kTelegram : Role::kPpo);
  return static_cast<StopAction>(static_cast<uint8_t>(first) + *recorded(Kind::kStopAction));
}

void Telegram::apply() {
  core::Group51& settings = device_.core().group51();
  auto source = static_cast<MappingSource>(settings[ip::kMappingSource]);
  if (source == MappingSource::kAsRecordSays) {
    source = static_cast<MappingSource>(*recorded(Kind::kSource));
  }
  device_.use(inventory_.profidrive() ? profidrive::Mode::kProfidrive : profidrive::Mode::kVendor);

  profidrive::WordMap::Words outputs{};
  profidrive::WordMap::Words inputs{};
  for (size_t index = 0; index < ExtraWord::kCount; ++index) {
    const ExtraWord at(index);
    uint16_t target = load_be16(recorded(at.output ? Kind::kOutput : Kind::kInput, at.word));
    if (at.extra < ip::kMappedWords) {
      const size_t setting = (at.output ? ip::kOutputs : ip::kInputs) + at.extra;
      if (source == MappingSource::kGroup51) {
        target = settings[setting];
      } else {
        settings.show(setting, target);
      }
    }
    const bool in_telegram = at.word < inventory_.words(at.output ? kOutput : kInput);
    profidrive::WordMap::Words& targets = at.output ? outputs : inputs;
    targets[at.word] = in_telegram ? target : 0;
  }
  device_.words().assign(outputs, inputs);
}

void Telegram::withdraw() {
  for (size_t setting = ip::kOutputs; setting < ip::kInputs + ip::kMappedWords; ++setting) {
    device_.core().group51().stop_showing(setting);
  }
}

bool Telegram::check_mapping() {
  for (size_t index = 0; index < ExtraWord::kCount; ++index) {
    const ExtraWord at(index);
    if (!device_.words().usable(at.direction(), at.word)) {
      device_.core().group51().note(
          at.output ? "output PZD%d = %d is not a word that can be written"
                    : "input PZD%d = %d is not a word that can be read",
          static_cast<uint32_t>(at.word + 1), device_.words().target(at.direction(), at.word));
      return true;
    }
  }
  return false;
}

void Telegram::take_outputs(Instant now) {
  had_control_ = true;
  substituted_ = false;
  device_.write_outputs(output_words(), now);
}

// A controller's first frames are often marked bad. They must not stop a motor that it is about to
// take up, nor tell the drive that its master is back.
void Telegram::take_stop(Instant now) {
  if (!had_control_) {
    return;
  }
  substituted_ = true;
  substitute(outputs_);
  device_.write_substitute(output_words(), now);
}

void Telegram::substitute(Words& words) const {
  const StopAction action = stop_action();
  words =
      action == StopAction::kFailSafe ? records_[static_cast<size_t>(Kind::kFailSafe)] : outputs_;
  if (action == StopAction::kStop) {
    store_be32(words.data(), 0);  // The fixed words. Mapped parameters keep their values.
  }
}

void Telegram::read_inputs(Words& words) const {
  device_.read_inputs({words.data(), 2 * inventory_.words(kInput)});
}

}  // namespace slot51::profinet
