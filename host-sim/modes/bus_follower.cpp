#include "host-sim/modes/bus_follower.hpp"

#include "host-sim/commission.hpp"
#include "host-sim/os/log.hpp"
#include "host-sim/text/escaping.hpp"
#include "host-sim/user_error.hpp"

namespace slot51::sim {
namespace {

/// The bus that the drive's settings, as they stand, will give.
std::string next_bus(const Drive& drive) {
  return bus_name_for(drive.module(), drive.group51().settings());
}

}  // namespace

BusFollower::BusFollower(const Options& options)
    : port_(options.adapter),
      wanted_(options.has("--bus") ? &find_bus(options.bus) : nullptr),
      settings_(parse_settings(options)) {}

void BusFollower::greet(const link::Hello& module, Drive& drive) {
  if (!knows_bus()) {
    commission(module, drive);
  } else if (module.module_type != drive.module().module_type) {
    change_module(module, drive);
  }
}

void BusFollower::commission(const link::Hello& module, Drive& drive) {
  drive.expect(module);
  if (next_bus(drive).empty()) {
    throw UserError(describe(module) + ", whose bus this build lacks; check the board's strap");
  }
  const BusKind* found = &find_bus(next_bus(drive));
  if (wanted_ != nullptr && wanted_->strap != found->strap) {
    throw UserError(describe(module) + ", which has no " + std::string(wanted_->title) +
                    "; change the board's strap, or leave --bus out");
  }
  write_settings(drive, wanted_ != nullptr ? *wanted_ : *found, settings_);
  found = &find_bus(next_bus(drive));
  if (wanted_ != nullptr && wanted_ != found && wanted_->selector) {
    const auto [id, value] = *wanted_->selector;
    throw UserError(parameter_text(id) + " is " + std::to_string(drive.read(id)) +
                    ", so the adapter would speak " + std::string(found->title) + "; give --set " +
                    setting_text(id, value) + ", or leave --bus out");
  }
  drive.keep_as_preset();
  choose(next_bus(drive));
}

// The values that --set gave to group 51 stay with the first module: they mean something else here.
void BusFollower::change_module(const link::Hello& module, Drive& drive) {
  drive.expect(module);
  const std::string name = next_bus(drive);
  if (name.empty()) {
    log("warning: " + describe(module) + ", whose bus this build lacks; check the board's strap");
    return;
  }
  log(describe(module) + " now, with a group 51 of its own");
  choose(name);
  write_implied(drive, *bus_, settings_);
}

void BusFollower::follow(const Drive& drive) {
  const std::string name = bus_name_for(drive.module(), drive.group51().in_force());
  if (!name.empty() && !drive.group51().in_force().empty()) {
    choose(name);
  }
}

void BusFollower::choose(const std::string& name) {
  name_ = name;
  bus_ = &find_bus(name);
}

std::string BusFollower::describe(const link::Hello& module) const {
  return "the adapter on " + quote(port_) + " is module type " +
         std::to_string(module.module_type) + " (" + ascii_only(module.name.view()) + ")";
}

}  // namespace slot51::sim
