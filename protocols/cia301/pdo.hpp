#pragma once

#include "protocols/cia301/application.hpp"
#include "protocols/cia301/transfer.hpp"

namespace slot51::cia301 {

/// One entry of a PDO mapping, whatever its form on the wire.
struct Mapped {
  core::Direction direction = core::Direction::kOutput;
  Address address;
  uint16_t bits = 0;

  /// Index 0 and the indexes of the data types only take up room.
  bool is_gap() const { return address.index <= static_cast<uint16_t>(Type::kUint64); }
};

/// An entry in CiA 301's form: the index, the subindex and the length in bits.
constexpr Mapped decode_mapping(core::Direction direction, uint32_t entry) {
  return {.direction = direction,
          .address = {static_cast<uint16_t>(entry >> 16), static_cast<uint8_t>(entry >> 8)},
          .bits = static_cast<uint8_t>(entry)};
}

/// For the write hook of a mapping entry, which calls it each time and passes on any outcome but
/// kDone. It checks that the object exists, with the drive if need be, and may be mapped so.
Outcome check_mapping(Transfer& transfer, const Mapped& mapped);
/// Tells the user, by kMappingRefused, and returns `why`. For a refusal by a bus's own rules.
Abort refuse_mapping(const Application& application, const Mapped& mapped, Abort why);

/// Fills the core's telegram map from PDO mappings. There is one process image each way, in which
/// any number of PDOs lie side by side, and each object begins on a byte.
///
/// The bus hands the image of the outputs to core::MasterSession, and has core::TelegramMap fill in
/// that of the inputs. The words of the profile that is not in use lead nowhere and read 0.
class Pdos final : private core::Converter {
 public:
  static constexpr size_t kMaxObjects = core::TelegramMap::kMaxFields;  ///< Each way, gaps apart.

  explicit Pdos(Application& application)
      : application_(application), map_(application.core().telegram_map()) {}

  /// Call before the first add(), too.
  void clear();
  /// Puts an object at byte `offset` of the image. It fails with kPdoTooLong past the drive's limit
  /// and with kNotMappable, raising kMappingRefused; the map must then be cleared.
  Abort add(const Mapped& mapped, size_t offset);
  /// The end of the last object or gap, which is where the next PDO can begin.
  size_t size(core::Direction direction) const { return sizes_[static_cast<size_t>(direction)]; }

  /// The drive has the map, so verify() and the inputs are good.
  bool in_force() const { return map_.in_force(); }
  /// Call before the PDOs are used. If the drive cannot serve one of the objects, this raises
  /// kUnusableObject and is false. Otherwise the conditions of earlier mappings end, and
  /// kOtherProfile is raised if it holds.
  bool verify();

 private:
  uint32_t to_drive(const core::Field& field, uint32_t value) const override;
  uint32_t from_drive(const core::Field& field, uint32_t value) const override;

  Result<core::Field, Abort> field_for(const Mapped& mapped) const;
  Abort add_object(const Mapped& mapped, size_t offset);
  bool only_for_other_profile() const;

  Application& application_;
  core::TelegramMap& map_;
  std::array<uint16_t, 2> sizes_{};  ///< By direction.
};

}  // namespace slot51::cia301
