#pragma once

// The device's type, order ID, serial number and revisions, in the forms that tools read.

#include "hal/support/bytes.hpp"

namespace slot51::profinet {

/// The 63 characters that give the type, order ID and revisions to the endpoint mapper and to LLDP.
void write_annotation(ByteWriter& out);
/// 16 characters.
void write_serial_number(ByteWriter& out, uint32_t serial_number);
/// The block of I&M0, the first of the identification and maintenance records.
void write_im0(ByteWriter& out, uint32_t serial_number);

}  // namespace slot51::profinet
