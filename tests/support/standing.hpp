#pragma once

#include <gtest/gtest.h>

#include "tests/support/conditions.hpp"

namespace slot51::testing {

/// Lets the conditions cross the drive link, and returns the ids of all of them, the gravest first.
inline std::vector<std::string> standing_ids(Rig& rig) {
  rig.run(50ms);
  std::vector<std::string> ids;
  for (const core::Finding& finding : rig.core().diagnostics().standing()) {
    EXPECT_EQ(arguments_of(rig, *finding.condition), finding.arguments) << finding.condition->id;
    ids.emplace_back(finding.condition->id);
  }
  return ids;
}

}  // namespace slot51::testing
