#include "protocols/ip/service.hpp"

#include "protocols/ip/host.hpp"

namespace slot51::ip {

Service::Service(Host& host, const Declaration& declaration)
    : host_(host), declaration_(declaration) {
  host_.add(*this);
}

Service::~Service() { host_.remove(*this); }

}  // namespace slot51::ip
