package io.ramjet.transport.dpdk;

/** Why a datagram did not reach its peer. */
enum Obstacle {
    PORT_CLOSED("nothing listens at that port"),
    ROUTER_GAVE_UP("a router cannot reach that host"),
    NO_ROUTE("there is no route; set dpdk.gateway"),
    LINK_DOWN("the link of the DPDK port is down; check its cable, or the process at the other end of memif"),
    NO_ARP_REPLY("neither that host nor a gateway answers ARP; check dpdk.address and dpdk.gateway");

    private final String cause;

    Obstacle(String cause) {
        this.cause = cause;
    }

    String cause() {
        return cause;
    }
}
