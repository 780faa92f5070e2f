if(NOT EXISTS "${LWIP_DIR}/src/include/lwip/init.h")
  message(FATAL_ERROR "lwIP is not in ${LWIP_DIR}: run ./dev build, or set -DLWIP_DIR")
endif()

set(lwip_sources
  core/def.c core/inet_chksum.c core/init.c core/ip.c core/mem.c core/memp.c core/netif.c
  core/pbuf.c core/tcp.c core/tcp_in.c core/tcp_out.c core/timeouts.c core/udp.c
  core/ipv4/acd.c core/ipv4/dhcp.c core/ipv4/etharp.c core/ipv4/icmp.c core/ipv4/igmp.c
  core/ipv4/ip4.c core/ipv4/ip4_addr.c netif/ethernet.c)
list(TRANSFORM lwip_sources PREPEND "${LWIP_DIR}/src/")

add_library(lwip STATIC ${lwip_sources})
target_include_directories(lwip SYSTEM PUBLIC "${LWIP_DIR}/src/include")
target_include_directories(lwip PUBLIC port)

slot51_protocol(lwip)
