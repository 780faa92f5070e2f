#pragma once

#include "protocols/cia301/catalogue.hpp"
#include "protocols/cia301/drive_request.hpp"

namespace slot51::cia301 {

/// Finds an entry of the dictionary. The catalogue has most of them; for a parameter or a parameter
/// group the drive is asked, which takes some passes.
class Lookup {
 public:
  Lookup(Table communication, const core::ProcessData& process_data, DriveRequest& drive)
      : communication_(communication), process_data_(process_data), drive_(drive) {}

  void begin(Address address) { begin(Step::kFind, address); }
  /// Gives only entry().index: the lowest index above `index`. It fails with kNoObject at the end.
  void begin_next_index(uint16_t index) { begin(Step::kFindNext, {index, 0}); }
  Outcome poll();

  /// A parameter's name is good until the next lookup.
  const Entry& entry() const { return entry_; }
  Catalogue catalogue() const { return {communication_, process_data_.data_words()}; }

 private:
  /// The last three wait for a description from the drive.
  enum class Step : uint8_t { kFind, kFindNext, kParameter, kGroupProbe, kNextGroup };

  void begin(Step step, Address address);
  Outcome advance();
  Outcome find();
  Outcome on_parameter();
  Outcome probe_group();
  Outcome on_group_probe();
  Outcome find_next();
  /// `next_parameter` is the drive's first after the index in hand, or 0.
  Outcome choose_next(link::ParameterId next_parameter);
  Outcome describe(uint8_t sub, Step then);
  uint8_t middle() const { return static_cast<uint8_t>((low_ + high_) / 2); }

  Table communication_;
  const core::ProcessData& process_data_;
  DriveRequest& drive_;
  Address address_;
  Step step_ = Step::kFind;
  /// A group's highest subindex is known to lie between these two.
  uint8_t low_ = 0;
  uint8_t high_ = 0;
  Outcome outcome_ = kDone;
  Entry entry_;
  std::array<char, decltype(link::Description::name)::kCapacity + 1> name_{};
};

}  // namespace slot51::cia301
