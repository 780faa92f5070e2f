#pragma once

#include "hal/support/result.hpp"
#include "protocols/profinet/catalogue.hpp"
#include "protocols/profinet/status.hpp"

namespace slot51::profinet {

/// What the start-up records of all submodules say together. The arrays are indexed by the word of
/// the telegram.
struct StartUpParameters {
  StopAction stop_action = StopAction::kStop;
  MappingSource source = MappingSource::kGroup51;
  profidrive::WordMap::Words output_targets{};
  profidrive::WordMap::Words input_targets{};
  profidrive::WordMap::Words fail_safe{};
};

/// `parameters`, with what this submodule's record says in their place.
Result<StartUpParameters, Status> parse_start_up_record(Bytes record, const Submodule& submodule,
                                                        StartUpParameters parameters);
void write_start_up_record(ByteWriter& out, const Submodule& submodule,
                           const StartUpParameters& parameters);

}  // namespace slot51::profinet
