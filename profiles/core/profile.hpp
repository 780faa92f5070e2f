#pragma once

#include "profiles/core/control.hpp"
#include "profiles/link/pages.hpp"

namespace slot51::core {

/// Turns a master's words into the neutral command, and the drive's state into its words.
class Profile {
 public:
  virtual link::ProfileKind kind() const = 0;

  /// Begins from what the drive is doing. It never starts a motor, nor stops one that runs.
  virtual void take_up(Control& control) = 0;
  /// The master has written data set 1: control.outputs() holds its control word and references.
  virtual void apply(Control& control) = 0;
  /// The drive's state or scales have changed.
  virtual void follow(Control& control) = 0;
  /// The master or the drive link is gone. A motor that is not running must not start until the
  /// master has gone through the start sequence afresh.
  virtual void disarm(Control& control) = 0;

  /// Data words 4 and 5.
  virtual uint16_t status_word(const Control& control) const = 0;
  virtual uint16_t actual_value(const Control& control) const = 0;

 protected:
  ~Profile() = default;
};

}  // namespace slot51::core
