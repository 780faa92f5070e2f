#include "protocols/profinet/rpc_socket.hpp"

namespace slot51::profinet::rpc {

// lwIP has four of these, and only DHCP takes another, so udp_new() cannot fail.
Socket::Socket() : pcb_(udp_new()) { udp_bind(pcb_, IP_ADDR_ANY, kPort); }

void Socket::send(const Envelope& envelope, Bytes body) {
  pbuf* datagram = pbuf_alloc(PBUF_TRANSPORT, narrow<u16_t>(kHeaderSize + body.size()), PBUF_RAM);
  if (datagram != nullptr) {
    write_packet({static_cast<uint8_t*>(datagram->payload), datagram->len}, envelope, body);
    const ip_addr_t address{lwip_htonl(envelope.address)};
    udp_sendto(pcb_, datagram, &address, envelope.port);
    pbuf_free(datagram);
  }
}

}  // namespace slot51::profinet::rpc
