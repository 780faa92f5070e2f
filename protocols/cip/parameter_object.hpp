#pragma once

#include "protocols/cip/device.hpp"

namespace slot51::cip {

inline constexpr uint16_t kParameterClass = 0x90;

/// ABB's class for the drive's parameters: instance GG, attribute PP is parameter GG.PP.
class ParameterObject final : public Object {
 public:
  /// Its attributes are the data words.
  static constexpr uint16_t kDataSetInstance = 100;

  explicit ParameterObject(Device& device);

  bool has_instance(uint16_t instance) const override { return instance <= kDataSetInstance; }
  Status access(Call& call) override;

 private:
  Status access_data_word(Call& call);
  Status first_step(Call& call, link::ParameterId id);
  Status explain_absence(Call& call);

  Device& device_;
  bool absent_ = false;  ///< The first step has found no such parameter.
};

}  // namespace slot51::cip
