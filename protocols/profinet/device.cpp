#include "protocols/profinet/device.hpp"

namespace slot51::profinet {

Device::Device(Station& own_station, Lldp& lldp)
    : station(own_station),
      drive(station.core(), station),
      real_config(drive.mode() == profidrive::Mode::kProfidrive),
      port_records(station, lldp) {}

void Device::update_diagnoses() {
  diagnoses.update(station.core(), real_config, port_records.mismatch());
}

Session::Session(Device& device) : channel(device.drive) {}

}  // namespace slot51::profinet
