#include "protocols/profinet/real_config.hpp"

namespace slot51::profinet {

RealConfig::RealConfig(bool profidrive) : submodules_{kAccessPoint, kInterface, kPort} {
  plug(profidrive ? kTelegram1 : kPpos[0].submodule);
}

void RealConfig::plug(const Submodule& telegram) {
  submodules_.resize(kParameterAccessRow);
  profidrive_ = telegram.role == Role::kTelegram;
  if (profidrive_) {
    submodules_.push_back(kParameterAccess);
  }
  submodules_.push_back(telegram);
  words_ = {telegram.input_words, telegram.output_words};
}

bool RealConfig::plug_if_expected(const Submodule& telegram, const ExpectedConfig& config) {
  for (const ExpectedSubmodule& expected : config.submodules) {
    if (expected.address.api == telegram.address.api &&
        expected.address.slot == telegram.address.slot && expected.module == telegram.module) {
      plug(telegram);
      return true;
    }
  }
  return false;
}

void RealConfig::adapt(ExpectedConfig& config) {
  for (const Ppo& ppo : kPpos) {
    plug_if_expected(ppo.submodule, config);
  }
  const bool takes_words = plug_if_expected(kTelegram1, config);
  for (ExpectedSubmodule& expected : config.submodules) {
    if (takes_words) {
      plug_word(expected);  // So the words of each direction follow the order of their subslots.
    }
    if (const Submodule* real = find(expected.address)) {
      expected.first_word = real->first_word;
      expected.matches = real->module == expected.module && real->ident == expected.ident &&
                         real->input_words * 2U == expected.layouts[kInput].bytes() &&
                         real->output_words * 2U == expected.layouts[kOutput].bytes();
    }
  }
}

void RealConfig::plug_word(const ExpectedSubmodule& expected) {
  const SubslotAddress& address = expected.address;
  const bool input = expected.ident == kInputWord.ident;
  const Submodule& word = input ? kInputWord : kOutputWord;
  uint8_t& words = words_[input ? kInput : kOutput];
  if (address.api == word.address.api && address.slot == word.address.slot &&
      address.subslot >= kFirstWordSubslot && address.subslot <= kLastWordSubslot &&
      expected.ident == word.ident && words < kFixedWords + kMaxExtraWords) {
    Submodule added = word;
    added.address = address;
    added.first_word = words++;
    submodules_.push_back(added);
  }
}

// A Connect calls this for each submodule, and most of them differ only in their subslot.
const Submodule* RealConfig::find(const SubslotAddress& address) const {
  for (const Submodule& submodule : submodules_) {
    if (submodule.address.subslot == address.subslot && submodule.address == address) {
      return &submodule;
    }
  }
  return nullptr;
}

}  // namespace slot51::profinet
