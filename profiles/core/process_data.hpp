#pragma once

#include "hal/support/result.hpp"
#include "profiles/core/profile.hpp"
#include "profiles/core/word_list.hpp"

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

/// The cyclic data between a bus and the drive: data sets, mapped parameters and the profile.
///
/// A bus writes the values of one telegram and then commits, and they reach the drive together.
/// Values read between two calls of Core::poll() come from one cycle of the drive.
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
    return from_zero / 6 * 3 + from_zero % 3;
  }
  /// 0 for a word that the drive lacks. Written words read back.
  uint16_t read_word(uint16_t data_word) const;
  /// Does nothing for a word that the drive lacks or that comes from it.
  void write_word(uint16_t data_word, uint16_t value);

  /// Forgets all mapped parameters; their channels must not be used again.
  void clear_map();
  /// `target` is 0, a data word or a parameter, as in group 51, or a link::Quantity at full width.
  /// Mapping it twice costs nothing.
  Result<Channel, MapError> map(Direction direction, uint16_t target,
                                link::Width width = link::Width::kWord);
  /// The drive has the map as it stands, so verdict() and the values of inputs are good.
  bool map_in_force() const { return map_in_force_; }
  /// Why the drive cannot serve this channel, once the map is in force.
  link::Error verdict(Channel channel) const;
  /// A word comes without its sign extended.
  uint32_t read(Channel channel) const;
  void write(Channel channel, uint32_t value);
  /// A value for this channel is on its way, and another would replace it before it is judged.
  bool in_flight(Channel channel) const;
  /// The drive would not take the last value that it got for this channel.
  bool refused(Channel channel) const;

  /// Puts a channel on a list, for the word at `offset` in the telegram. False if the list is full
  /// or the channel is wide.
  bool add(WordList& list, Direction direction, Channel channel, size_t offset);
  /// As write() and read() for each word of the list, in a fraction of the time.
  void write(const WordList& list, const uint8_t* telegram);
  void read(const WordList& list, uint8_t* telegram);

  /// Runs the profile if data set 1 was written, and sends everything to the drive.
  Ticket commit();
  bool taken(Ticket ticket) const { return link_.taken(ticket.sequence); }

  /// Takes back a start that the drive has not acted on, and makes the next need a fresh command.
  void disarm();
  void interrupt() { disarm(); }
  link::ProfileKind profile_kind() const {
    return profile_ != nullptr ? profile_->kind() : link::ProfileKind::kNone;
  }
  /// Names all that has been sent so far.
  Ticket last_commit() const { return last_commit_; }

  /// For a bus that drives its profile other than through data set 1. Commit afterwards.
  Control& control() { return control_; }
  const Control& control() const { return control_; }

 private:
  friend class Core;
  friend class MasterSession;

  void on_news(const link::AdapterEnd::News& news);
  uint16_t status_word() const;
  void write_place(size_t place, uint16_t value);
  void change_map();
  uint32_t held_input(const link::MapEntry& entry) const;
  void note_parameter_writes();
  void expire_fresh_marks();
  void flush();
  void send();
  bool awaits_drive() const { return !taken(last_commit_) || !map_in_force(); }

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
  /// The mapped outputs that the last commit with any carried, and that commit. For each of the
  /// others, the commit that last carried a write to it.
  uint16_t newest_parameters_ = 0;
  Ticket newest_write_;
  std::array<Ticket, link::kMaxMappedParameters> last_write_{};
  Ticket last_data_write_;
  /// For the words of a list that have no place in a message.
  std::array<uint16_t, 2> profile_words_{};
  uint16_t nowhere_ = 0;
};

}  // namespace slot51::core
