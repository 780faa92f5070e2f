#pragma once

#include "profiles/profidrive/device.hpp"
#include "protocols/profinet/cyclic.hpp"
#include "protocols/profinet/start_up_record.hpp"

namespace slot51::profinet {

/// A controller's cyclic words on their way to and from the drive: the start-up records, the
/// mapping that follows from them and from group 51, and the stop action.
class Telegram {
 public:
  /// `real` must outlive this, unchanged. The records begin at the GSDML's defaults.
  Telegram(profidrive::Device& device, const RealConfig& real);

  Status write_record(const Submodule& submodule, Bytes record);
  const StartUpParameters& parameters() const { return parameters_; }
  /// Puts the mode and the mapping in force: after the records, and again at each refresh.
  void apply();
  /// Gives 51.18 to 51.25 back to the user.
  void withdraw();
  /// Once the drive has the mapping: raises or clears the conditions about words that it refuses.
  void check_mapping();

  /// Where the consumer puts good outputs.
  Words& outputs() { return outputs_; }
  const Words& outputs() const { return outputs_; }
  /// Sends the drive outputs() if they are good, and the stop action's words if not.
  void deliver(Consumer::Outputs state, Instant now);
  /// The outputs in force are not the controller's.
  bool substituted() const { return substituted_; }
  /// What the stop action would make of the outputs.
  Words substitute() const;
  /// Fills as many words as the telegram has.
  void read_inputs(Words& words) const;

 private:
  profidrive::WordMap::Words targets(Direction direction, MappingSource source);
  void check_mapping(core::Direction direction, const core::Condition& unmappable);
  Bytes output_words() const { return Bytes(outputs_).first(2 * real_.words(kOutput)); }

  bool had_control_ = false;
  bool substituted_ = true;
  profidrive::Device& device_;
  const RealConfig& real_;
  Words outputs_{};
  StartUpParameters parameters_;
};

}  // namespace slot51::profinet
