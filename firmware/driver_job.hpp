#pragma once

#include "firmware/job.hpp"

namespace slot51::firmware {

/// Runs the background work of a port's driver. `Driver` has `Instant poll(Instant now)`, which
/// keeps the contract of Job::step().
template <class Driver>
class DriverJob final : public Job {
 public:
  explicit DriverJob(Driver& driver) : driver_(driver) {}

  void step(Pass& pass, core::Core& /*core*/) override { pass.wake_by(driver_.poll(pass.now())); }

 private:
  Driver& driver_;
};

}  // namespace slot51::firmware
