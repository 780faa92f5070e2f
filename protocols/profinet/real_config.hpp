#pragma once

#include "protocols/profinet/expected_config.hpp"

namespace slot51::profinet {

/// The submodules that the device has, in the order of their addresses. Nothing is really plugged
/// into slot 1, so it takes whatever module of the catalogue the last controller expected there.
class RealConfig {
 public:
  /// Three in slot 0, the parameter access point, the telegram, and the extra words each way.
  using List = FixedVector<Submodule, 5 + 2 * kMaxExtraWords>;

  /// The first submodules of the list. In vendor mode the fourth is the PPO.
  enum Row : uint8_t { kAccessPointRow, kInterfaceRow, kPortRow, kParameterAccessRow };

  /// With telegram 1 alone, or with PPO 3.
  explicit RealConfig(bool profidrive);

  /// Plugs what `config` expects in slot 1, and marks there which submodules match. A module that
  /// the catalogue lacks leaves slot 1 as it is.
  void adapt(ExpectedConfig& config);

  const List& submodules() const { return submodules_; }
  /// Null if there is nothing at that address.
  const Submodule* find(const SubslotAddress& address) const;
  /// The PPO, or telegram 1.
  const Submodule& telegram() const {
    return submodules_[profidrive_ ? kParameterAccessRow + 1 : kParameterAccessRow];
  }
  bool profidrive() const { return profidrive_; }
  /// In the whole telegram.
  size_t words(Direction direction) const { return words_[direction]; }

 private:
  void plug(const Submodule& telegram);
  bool plug_if_expected(const Submodule& telegram, const ExpectedConfig& config);
  void plug_word(const ExpectedSubmodule& expected);

  bool profidrive_;
  std::array<uint8_t, 2> words_;
  List submodules_;
};

}  // namespace slot51::profinet
