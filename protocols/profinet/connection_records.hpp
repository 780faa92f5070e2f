#pragma once

// The records in which a tool sees the connections and their cyclic data.

#include "protocols/profinet/relations.hpp"

namespace slot51::profinet {

/// RecordInputDataObjectElement: a submodule's inputs and their statuses.
void write_input_data(ByteWriter& out, Connection& controller, const Submodule& submodule);
/// RecordOutputDataObjectElement: its outputs, and what the stop action would make of them.
void write_output_data(ByteWriter& out, Connection& controller, const Submodule& submodule);
void write_api_data(ByteWriter& out, const RealConfig& real);
/// ARData: the connections, or nothing if there are none.
void write_ar_data(ByteWriter& out, const Relations& relations, const RealConfig& real);

}  // namespace slot51::profinet
