#pragma once

#include "hal/support/result.hpp"
#include "profiles/core/channel.hpp"
#include "profiles/core/profile.hpp"

namespace slot51::core {

/// The words of data sets 1 and 2, numbered as the manuals number them from 1 to 99.
inline constexpr uint16_t kControlWord = 1;
inline constexpr uint16_t kReference1 = 2;
inline constexpr uint16_t kReference2 = 3;
inline constexpr uint16_t kStatusWord = 4;
inline constexpr uint16_t kActual1 = 5;
inline constexpr uint16_t kLastDataWord = 99;
inline constexpr link::ParameterId kFirstParameter = 101;
inline constexpr link::ParameterId kLastParameter = 9999;

enum class Direction : uint8_t { kOutput, kInput };  // As the master sees it.

enum class MapError : uint8_t {
  kUnsupported,  ///< Not 0, 1-99, 101-9999, or a link::Quantity at full width.
  kAbsent,       ///< A data word that this drive lacks.
  kReadOnly,     ///< An output to a data set that comes from the drive.
  kTooMany,      ///< More parameters than the drive can carry.
};

/// Names a commit, to ask later whether the drive has it.
struct Ticket {
  uint16_t sequence = 0;
};

/// The cyclic data between the adapter and the drive: data sets, mapped parameters and the profile.
///
/// A bus chooses the profile here, and may read. It writes through MasterSession and maps through
/// TelegramMap, which use the private part. Values read between two calls of Core::poll() come from
/// one cycle of the drive.
class ProcessData {
 public:
  explicit ProcessData(link::AdapterEnd& link) : link_(link), control_(link) {}

  /// The profile must stay alive until another one, or null, takes its place.
  void use(Profile* profile);

  /// The drive has data words 1 to this.
  uint16_t data_words() const { return static_cast<uint16_t>(2 * link_.command().data.size()); }
  /// True for the words of data sets 1, 3 and so on.
  static bool goes_to_drive(uint16_t data_word) { return (data_word - 1) % 6 < 3; }
  /// The place of a data word among those that travel the same way.
  static size_t place_of(uint16_t data_word) {
    const size_t from_zero = data_word - 1U;
    return from_zero / (2 * link::kWordsPerDataSet) * link::kWordsPerDataSet +
           from_zero % link::kWordsPerDataSet;
  }
  /// 0 for a word that the drive lacks. Written words read back.
  uint16_t read_word(uint16_t data_word) const;
  /// The neutral command as it stands, and the drive's state.
  const Control& control() const { return control_; }

  /// Names all that has been sent so far.
  Ticket last_commit() const { return last_commit_; }
  /// The drive has acted on it.
  bool taken(Ticket ticket) const { return link_.taken(ticket.sequence); }

 private:
  friend class Core;
  friend class MasterSession;
  friend class Outputs;
  friend class TelegramMap;

  // For TelegramMap.

  /// Forgets all mapped parameters; their channels must not be used again.
  void clear_map();
  /// `target` is as in a Field. Mapping it twice costs nothing.
  Result<Channel, MapError> map(Direction direction, uint16_t target, link::Width width);
  /// The drive has the map as it stands, so verdict() and the values of inputs are good.
  bool map_in_force() const { return map_in_force_; }
  /// Why the drive cannot serve this channel, once the map is in force.
  link::Error verdict(Channel channel) const;
  uint32_t read(Channel channel) const;
  void write(Channel channel, uint32_t value);
  bool in_flight(Channel channel) const;
  bool refused(Channel channel) const;

  // For MasterSession.

  void write_word(uint16_t data_word, uint16_t value);
  /// Runs the profile if data set 1 was written, and sends the drive all that was, together.
  Ticket commit();
  /// Takes back a start that the drive has not acted on, and makes the next need a fresh command.
  void disarm();

  // For Core.

  void on_news(const link::AdapterEnd::News& news);
  void flush();
  bool awaits_drive() const { return !taken(last_commit_) || !map_in_force(); }
  link::ProfileKind profile_kind() const {
    return profile_ != nullptr ? profile_->kind() : link::ProfileKind::kNone;
  }

  uint16_t status_word() const;
  void write_place(size_t place, uint16_t value);
  void change_map();
  uint32_t held_input(const link::MapEntry& entry) const;
  void note_parameter_writes();
  void expire_fresh_marks();
  void send();

  link::AdapterEnd& link_;
  Control control_;
  Profile* profile_ = nullptr;
  link::Map map_;
  bool map_changed_ = false;
  bool map_in_force_ = true;
  /// The inputs of the last map that was in force, and their last values.
  link::MapEntries held_entries_;
  link::MappedWords held_words_;
  /// The master has written the control word since the last disarm().
  bool control_word_fresh_ = false;
  link::Order sent_;
  Ticket last_commit_;
  uint16_t written_parameters_ = 0;
  uint16_t written_data_sets_ = 0;
  /// A mapped output stays marked as fresh until the drive has taken the commit that last wrote it.
  /// A cyclic master writes the same ones each time, so those share one ticket: newest_parameters_
  /// has a bit for each, and newest_write_ is their commit. last_write_ has the others' commits.
  uint16_t newest_parameters_ = 0;
  Ticket newest_write_;
  std::array<Ticket, link::kMaxMappedParameters> last_write_{};
  Ticket last_data_write_;
};

}  // namespace slot51::core
