#pragma once

#include "profiles/profidrive/channel.hpp"
#include "protocols/profinet/diagnosis.hpp"
#include "protocols/profinet/drive_object.hpp"
#include "protocols/profinet/port_records.hpp"
#include "protocols/profinet/relation.hpp"
#include "protocols/profinet/rpc_socket.hpp"

namespace slot51::profinet {

/// The parts of the device that outlast any connection.
struct Device {
  Device(Station& own_station, Lldp& lldp);

  void update_diagnoses();

  Station& station;
  rpc::Socket socket;
  Diagnoses diagnoses{};
  DriveObject drive;
  RealConfig real_config;
  PortRecords port_records;
};

/// What a controller and a supervisor both have: a relation, and a parameter channel of their own.
struct Session {
  explicit Session(Device& device);

  Timer idle;  ///< Each call starts it anew.
  Relation relation;
  profidrive::Channel channel;
};

}  // namespace slot51::profinet
