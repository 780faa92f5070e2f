#pragma once

#include "profiles/profidrive/device.hpp"
#include "protocols/profinet/cyclic.hpp"

namespace slot51::profinet {

/// A controller's cyclic words on their way to and from the drive: the start-up records, the
/// mapping that follows from them and from group 51, and the stop action.
class Telegram {
 public:
  /// `inventory` must outlive this, unchanged. The records begin at the GSDML's defaults.
  Telegram(profidrive::Device& device, const Inventory& inventory);

  Status write_record(const Submodule& submodule, Reader& record);
  void read_record(const Submodule& submodule, Writer& out) const;
  /// Puts the mode and the mapping in force: after the records, and again at each refresh.
  void apply();
  /// Gives 51.18 to 51.25 back to the user.
  void withdraw();
  /// True, and the panel is told, if the drive cannot serve a mapped word.
  bool check_mapping();

  /// Where the consumer puts good outputs.
  Words& outputs() { return outputs_; }
  const Words& outputs() const { return outputs_; }
  void take_outputs(Instant now);
  /// Applies the stop action, if the controller has had control.
  void take_stop(Instant now);
  /// The outputs in force are not the controller's.
  bool substituted() const { return substituted_; }
  StopAction stop_action() const;
  /// What the stop action would make of the outputs.
  void substitute(Words& words) const;
  /// Fills as many words as the telegram has.
  void read_inputs(Words& words) const;

 private:
  const uint8_t* recorded(Field::Kind kind, size_t word = 0) const {
    return &records_[static_cast<size_t>(kind)][2 * word];
  }
  Bytes output_words() const { return Bytes(outputs_).first(2 * inventory_.words(kOutput)); }

  bool had_control_ = false;
  bool substituted_ = true;
  profidrive::Device& device_;
  const Inventory& inventory_;
  Words outputs_{};
  /// The bytes of the records' fields, by their kinds and words.
  std::array<Words, 6> records_{};
};

}  // namespace slot51::profinet
