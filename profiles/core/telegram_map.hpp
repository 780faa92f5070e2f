#pragma once

#include <bit>
#include <optional>

#include "profiles/core/diagnostics.hpp"
#include "profiles/core/process_data.hpp"

namespace slot51::core {

/// One value of a telegram.
struct Field {
  /// Where it goes or comes from: 0 for nowhere, a data word or a parameter as in group 51, or a
  /// link::Quantity.
  uint16_t target = 0;
  uint16_t offset = 0;                     ///< In the telegram, in bytes.
  uint8_t size = 2;                        ///< 1 to 4 bytes.
  link::Width width = link::Width::kWord;  ///< On the drive link. A quantity needs kFull.
  bool converted = false;                  ///< It passes through the map's Converter.
  uint8_t groups = 0;  ///< A bit for each that it is in; see TelegramMap::mute().
  uint32_t tag = 0;    ///< The bus's own name for it, such as an object's address or a setting.
};

/// For the fields whose values on the bus are not the drive's: in another unit, or masked.
class Converter {
 public:
  virtual uint32_t to_drive(const Field& field, uint32_t value) const = 0;
  /// For a field with no target, `value` is 0 and the result is all the bus's own.
  virtual uint32_t from_drive(const Field& field, uint32_t value) const = 0;

 protected:
  ~Converter() = default;
};

/// Which bytes of the bus's telegrams are which of the drive's values. These rules hold on every
/// bus:
///
/// 1. Of two outputs to one target, the one that was added first counts. A bus adds its fixed words
///    first, so nothing can displace the control word. The condition kMappedTwice tells the user.
/// 2. The drive takes some milliseconds to take up a new map. Meanwhile an input parameter that was
///    in the old map too keeps its last value, and a new one reads 0.
/// 3. A field that the adapter or the drive refuses leads nowhere and reads 0. The rest still work.
/// 4. A field that lies past the end of a telegram is passed over.
///
/// A field's `place` is its number among those that go its way, counted from 0 as they were added.
/// Outputs reach the drive through MasterSession only.
class TelegramMap {
 public:
  static constexpr size_t kMaxFields = 32;  ///< Each way.

  TelegramMap(ProcessData& data, Diagnostics& diagnostics)
      : data_(data), diagnostics_(diagnostics) {}

  /// Forgets all fields. `converter` must stay alive until the next reset, or the end of the bus.
  void reset(std::endian byte_order, const Converter* converter = nullptr);
  /// Returns its place. A field that is refused keeps a place too, unless there are kMaxFields.
  Result<size_t, MapError> add(Direction direction, const Field& field);
  /// From now on the fields of these groups lead nowhere and read 0, and those of the others work.
  /// The drive's map stays, so this takes effect at once.
  void mute(uint8_t groups);

  size_t count(Direction direction) const { return side(direction).size(); }
  const Field& field(Direction direction, size_t place) const {
    return side(direction)[place].field;
  }
  /// The place of the first field with this target.
  std::optional<size_t> find(Direction direction, uint16_t target) const;

  /// The drive has the map as it stands, and has said which parameters it cannot serve.
  bool in_force() const { return data_.map_in_force(); }
  /// False if the adapter or, by now, the drive has refused the field's target.
  bool usable(Direction direction, size_t place) const;
  /// The first field that is not usable(), or null.
  const Field* first_unusable(Direction direction) const;
  /// An earlier output has the same target.
  bool displaced(size_t output_place) const;

  /// Fills in the fields of a telegram, and leaves the bytes between them. Outputs read back as
  /// they were last written.
  void read(Direction direction, MutableBytes telegram) const;
  /// One field. A word comes without its sign extended.
  uint32_t value(Direction direction, size_t place) const;
  /// A value for this output is on its way, and another would replace it before the drive saw it.
  bool in_flight(size_t output_place) const;
  /// The drive would not take the last value that it got for this output.
  bool value_refused(size_t output_place) const;

 private:
  friend class MasterSession;
  friend class Outputs;

  enum class Route : uint8_t {
    kWord,   ///< Two bytes that are copied as they are, which nearly all fields are.
    kOther,  ///< Of another size, or converted.
    kMuted,
    kDisplaced,  ///< By rule 1.
  };

  struct Entry {
    Field field;
    Channel channel;
    Route route = Route::kWord;
  };
  using Entries = FixedVector<Entry, kMaxFields>;

  const Entries& side(Direction direction) const { return sides_[static_cast<size_t>(direction)]; }
  void write(Bytes telegram);
  void write(const Entry& entry, uint32_t value);
  uint32_t value_of(const Entry& entry) const;
  void route(Direction direction, Entry& entry);

  ProcessData& data_;
  Diagnostics& diagnostics_;
  const Converter* converter_ = nullptr;
  std::endian byte_order_ = std::endian::little;
  uint8_t muted_ = 0;
  /// A bit for each data word, and above those for each parameter, that an output goes to.
  uint64_t taken_ = 0;
  std::array<Entries, 2> sides_;
};

}  // namespace slot51::core
