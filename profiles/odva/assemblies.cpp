#include "profiles/odva/assemblies.hpp"

namespace slot51::cip {

AssemblyChoice choose_assemblies(uint16_t output, uint16_t input) {
  AssemblyChoice choice;
  for (const AssemblyPair& pair : kAssemblyPairs) {
    choice.output = pair.output == output ? &pair : choice.output;
  }
  choice.input = choice.output;
  for (const AssemblyPair& pair : kAssemblyPairs) {
    // An input that has mapped words alone suits either profile.
    if (pair.input == input && (pair.odva == choice.output->odva || pair.status_mask == 0)) {
      choice.input = &pair;
    }
  }
  return choice;
}

void Assembly::configure(const AssemblyPair& pair, std::span<const uint16_t> targets) {
  const bool output = direction_ == core::Direction::kOutput;
  pair_ = &pair;
  instance_ = output ? pair.output : pair.input;
  mask_ = output ? pair.control_mask : pair.status_mask;
  size_ = static_cast<uint8_t>(pair.size(targets.size()));
  refused_ = 0;
  mapped_.clear();
  for (size_t place = 0; pair.mapped && place < targets.size(); ++place) {
    const auto channel = data_.map(direction_, targets[place]);
    refused_ = static_cast<uint16_t>(refused_ | (channel ? 0U : 1U << place));
    mapped_.push_back(channel.value_or({}));  // A refusal leaves it unused.
  }
}

int Assembly::first_unusable() const {
  int place = 0;
  for (const core::Channel channel : mapped_) {
    if ((refused_ >> place & 1) != 0 ||
        (data_.map_in_force() && data_.verdict(channel) != link::Error::kNone)) {
      return place;
    }
    ++place;
  }
  return -1;
}

void Assembly::read(uint8_t* out) const {
  if (mask_ != 0) {
    const bool output = direction_ == core::Direction::kOutput;
    store_le16(out, data_.read_word(output ? core::kControlWord : core::kStatusWord) & mask_);
    store_le16(out + 2, data_.read_word(output ? core::kReference1 : core::kActual1));
    out += 4;
  }
  for (const core::Channel channel : mapped_) {
    store_le16(out, static_cast<uint16_t>(data_.read(channel)));
    out += 2;
  }
}

void Assembly::write(const uint8_t* in) {
  const uint8_t* word = mask_ != 0 ? in + 4 : in;
  for (const core::Channel channel : mapped_) {
    data_.write(channel, load_le16(word));
    word += 2;
  }
  // Last, so that a mapping of the same data words cannot displace them.
  if (mask_ != 0) {
    data_.write_word(core::kControlWord, load_le16(in) & mask_);
    data_.write_word(core::kReference1, load_le16(in + 2));
  }
}

}  // namespace slot51::cip
