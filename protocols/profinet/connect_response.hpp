#pragma once

#include "protocols/profinet/real_config.hpp"
#include "protocols/profinet/relation.hpp"
#include "protocols/profinet/station.hpp"

namespace slot51::profinet {

/// The blocks that accept a Connect. `real` has been adapted to `expected`.
void write_connect_response(ByteWriter& out, const Station& station, const Relation& relation,
                            const ExpectedConfig& expected, const RealConfig& real);

}  // namespace slot51::profinet
