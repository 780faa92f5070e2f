#pragma once

// What is wrong on the path from the master to the drive: the cable, the adapter and the link.

#include "host-sim/diagnosis/scene.hpp"

namespace slot51::sim {

/// The drive's picture of the adapter is up to date. If not, its conditions may have ended.
bool adapter_is_heard(const Scene& scene);

/// A part of the path is out of action: it has no power, is cut, or does not answer.
std::optional<Reason> find_outage(const Scene& scene);
/// Why the master's words do not reach the drive: an outage, spoilt frames, or what the bus says.
std::optional<Reason> find_obstacle(const Scene& scene);
/// The same as advice to a user, who may have put it right already and only lacks the refresh.
std::optional<Reason> explain_path(const Scene& scene);

/// These two hold for an adapter alone too.
Reason adapter_off();
Reason cable_pulled();

/// The settings of group 51 that wait for a refresh.
std::vector<ParameterId> unrefreshed(const Drive& drive, const BusGuide& guide);
std::optional<Reason> not_refreshed(const Drive& drive, const BusGuide& guide);

}  // namespace slot51::sim
