#pragma once

#include "protocols/devicenet/connections.hpp"
#include "protocols/devicenet/node.hpp"

namespace slot51::devicenet {

/// Shows a master its connections, and lets it set their times.
class ConnectionObject final : public cip::Object {
 public:
  ConnectionObject(const cip::Assemblies& assemblies, const Node& node, Connections& connections);

  bool has_instance(uint16_t instance) const override;
  cip::Status access(cip::Call& call) override;

 private:
  struct Description;

  Description describe(ConnectionInstance instance) const;
  void get(const Connection& connection, cip::Call& call) const;
  cip::Status set_watchdog_action(const Connection& connection, uint32_t action);
  cip::Status set_time(Connection& connection, cip::Call& call);

  const cip::Assemblies& assemblies_;
  const Node& node_;
  Connections& connections_;
};

}  // namespace slot51::devicenet
