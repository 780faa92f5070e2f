/* lwIP's options. The simulator, the tests and every board use this one set. */
#pragma once

/* No operating system: lwIP runs from the firmware's loop, and from its own static pools. */
#define NO_SYS 1
#define SYS_LIGHTWEIGHT_PROT 0
#define LWIP_NETCONN 0
#define LWIP_SOCKET 0
#define LWIP_STATS 0
#define LWIP_SINGLE_NETIF 1
#define MEM_ALIGNMENT __SIZEOF_POINTER__

/* A received frame is only lent to lwIP, and nothing keeps it, so there is no pool for them. */
#define PBUF_POOL_SIZE 0
#define TCP_QUEUE_OOSEQ 0
#define IP_REASSEMBLY 0
#define IP_FRAG 0

/* lwIP opens its window a segment at a time, so with less than two a sender can be left waiting.
 * A connection may have one segment's worth of unacknowledged replies, in eight pieces. The pool
 * covers that for eight connections with room to spare, so stalled clients cannot starve the
 * others. */
#define TCP_MSS 536
#define TCP_WND (2 * TCP_MSS + 260) /* Part of a request may wait in it as well. */
#define TCP_SND_BUF (2 * TCP_MSS)
#define TCP_SND_QUEUELEN 8
#define TCP_OVERSIZE 0
#define TCP_CALCULATE_EFF_SEND_MSS 0
#define MEMP_NUM_TCP_SEG 80
#define MEM_SIZE (3072 * __SIZEOF_POINTER__)
#define MEMP_NUM_TCP_PCB 16
#define MEMP_NUM_TCP_PCB_LISTEN 3 /* For all services together. */
#define MEMP_NUM_PBUF 4
#define SO_REUSE 1

/* A master that waits for a lost reply is silent, so the reply has to be repeated before 51.17
 * expires. That takes three ticks of twice this interval. */
#define TCP_TMR_INTERVAL 50
#define LWIP_TCP_RTO_TIME 300

/* Keep-alive probes free the slot of a client that vanished, about a minute after its last word. */
#define TCP_KEEPIDLE_DEFAULT 30000UL
#define TCP_KEEPINTVL_DEFAULT 10000UL
#define TCP_KEEPCNT_DEFAULT 3U

/* The checksum that sums 32 bits at a time. */
#define LWIP_CHKSUM_ALGORITHM 3

/* For the services' IPv4 multicast groups. lwIP takes one of these for 224.0.0.1. */
#define LWIP_IGMP 1
#define MEMP_NUM_IGMP_GROUP 4

#define LWIP_DHCP 1
#define LWIP_ACD 1
#define LWIP_DHCP_DOES_ACD_CHECK 1

/* With no gateway set, every peer is taken to be on the link. */
#define LWIP_HOOK_ETHARP_GET_GW(netif, dest) (ip4_addr_isany(netif_ip4_gw(netif)) ? (dest) : NULL)
