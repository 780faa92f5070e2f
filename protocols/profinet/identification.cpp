#include "protocols/profinet/identification.hpp"

#include <optional>

#include "protocols/profinet/block.hpp"

namespace slot51::profinet {
namespace {

enum ModuleState : uint16_t { kNoModule = 0, kWrongModule = 1, kProperModule = 2 };
enum SubmoduleState : uint16_t {
  kAsExpected = 0x8000,
  kHasFault = 0x8040,
  kWrongSubmodule = 0x9000,
  kNoSubmodule = 0x9800,
};

/// Turns a flat list of submodules, in the order of their addresses, into the nested lists of the
/// blocks: APIs, their slots, and their subslots, each list behind its count.
class NestedLists {
 public:
  explicit NestedLists(ByteWriter& out) : out_(out), apis_(out) {}

  void add(const SubmoduleId& submodule) {
    if (begin_slot(submodule)) {
      subslots_.emplace(out_);
    }
    write_subslot(submodule);
  }

  /// For a ModuleDiffBlock, in which each has a state too.
  void add(const SubmoduleId& submodule, ModuleState module_state, SubmoduleState state) {
    if (begin_slot(submodule)) {
      out_.be16(module_state);
      subslots_.emplace(out_);
    }
    if (module_state != kNoModule) {
      write_subslot(submodule);
      out_.be16(state);
    }
  }

 private:
  /// False, and nothing is written, if the last submodule was in the same slot.
  bool begin_slot(const SubmoduleId& submodule) {
    const SubslotAddress& address = submodule.address;
    if (!slots_ || last_.api != address.api) {
      apis_.increment();
      out_.be32(address.api);
      slots_.emplace(out_);
    } else if (last_.slot == address.slot) {
      return false;
    }
    last_ = address;
    slots_->increment();
    out_.be16(address.slot);
    out_.be32(submodule.module);
    return true;
  }

  void write_subslot(const SubmoduleId& submodule) {
    subslots_->increment();
    out_.be16(submodule.address.subslot);
    out_.be32(submodule.ident);
  }

  ByteWriter& out_;
  CountField apis_;
  std::optional<CountField> slots_;
  std::optional<CountField> subslots_;
  SubslotAddress last_;
};

void write_list(ByteWriter& out, BlockType type, BlockVersion version, const auto& submodules,
                const Scope& scope) {
  write_block(out, type, version, [&] {
    NestedLists lists(out);
    for (const SubmoduleId& submodule : submodules) {
      if (scope.has(submodule.address)) {
        lists.add(submodule);
      }
    }
  });
}

bool has_diagnosis(const SubslotAddress& address, const RealConfig& real,
                   const Diagnoses& diagnoses) {
  for (size_t index = 0; index < diagnoses.size(); ++index) {
    if (diagnoses[index].present() && Diagnoses::submodule(index, real).address == address) {
      return true;
    }
  }
  return false;
}

void add_difference(NestedLists& lists, const ExpectedSubmodule& expected, const RealConfig& real) {
  SubmoduleId found{.address = expected.address};
  SubmoduleState state = kNoSubmodule;
  if (const Submodule* submodule = real.find(expected.address)) {
    found.ident = submodule->ident;
    state = expected.matches ? kHasFault : kWrongSubmodule;
  }
  ModuleState module_state = kNoModule;
  if (expected.address.slot <= kTelegram1.address.slot) {
    const bool slot_zero = expected.address.slot == kAccessPoint.address.slot;
    found.module = slot_zero ? kAccessPoint.module : real.telegram().module;
    module_state = found.module == expected.module ? kProperModule : kWrongModule;
  }
  lists.add(found, module_state, state);
}

}  // namespace

bool Scope::has(const SubslotAddress& other) const {
  switch (level) {
    case Level::kSubslot:
      return other == address;
    case Level::kSlot:
      return other.api == address.api && other.slot == address.slot;
    case Level::kApi:
      return other.api == address.api;
    default:
      return true;
  }
}

void write_expected_identification(ByteWriter& out, const ExpectedConfig& expected,
                                   const Scope& scope) {
  write_list(out, BlockType::kExpectedIdentification, BlockVersion::k1_1, expected.submodules,
             scope);
}

void write_real_identification(ByteWriter& out, const RealConfig& real, const Scope& scope) {
  write_list(out, BlockType::kRealIdentification, BlockVersion::k1_1, real.submodules(), scope);
}

void write_im_filter(ByteWriter& out, const RealConfig& real) {
  static constexpr Scope kCarrier{kAccessPoint.address, Scope::Level::kSubslot};
  for (const BlockType type : {BlockType::kIm0FilterSubmodule, BlockType::kIm0FilterDevice}) {
    write_list(out, type, BlockVersion::k1_0, real.submodules(), kCarrier);
  }
}

void write_module_diff(ByteWriter& out, const ExpectedConfig& expected, const RealConfig& real,
                       const Diagnoses& diagnoses) {
  const auto differs = [&](const ExpectedSubmodule& submodule) {
    return !submodule.matches || has_diagnosis(submodule.address, real, diagnoses);
  };
  const ExpectedSubmodule* first = std::ranges::find_if(expected.submodules, differs);
  if (first == expected.submodules.end()) {
    return;
  }
  write_block(out, BlockType::kModuleDiff, [&] {
    NestedLists lists(out);
    for (const ExpectedSubmodule& submodule : std::span(first, expected.submodules.end())) {
      if (differs(submodule)) {
        add_difference(lists, submodule, real);
      }
    }
  });
}

}  // namespace slot51::profinet
