package io.ramjet.protocol.resp.cluster;

import io.ramjet.spi.store.ClusterMap;

/** Where a node listens. As in Redis, an IPv6 address has no brackets. */
public record Endpoint(String host, int port) {
    static final Endpoint NONE = new Endpoint("", 0);

    /** Its port is zero if the node does not serve the protocol. */
    public static Endpoint of(ClusterMap.Node node, String protocol) {
        String address = node.addresses().getOrDefault(protocol, "");
        int colon = address.lastIndexOf(':');
        if (colon < 0) {
            return NONE;
        }
        String host = address.substring(0, colon).replace("[", "").replace("]", "");
        return new Endpoint(host, Integer.parseInt(address.substring(colon + 1)));
    }

    public String text() {
        return host + ":" + port;
    }
}
