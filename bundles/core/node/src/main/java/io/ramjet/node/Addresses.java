package io.ramjet.node;

import io.ramjet.spi.transport.Locator;
import java.net.InetAddress;
import java.util.LinkedHashMap;
import java.util.Map;

/** The ports that an incarnation has opened. */
record Addresses(Network network, LiveTransports transports, int consensusPort, int peerPort, NodeConfig config) {
    Ports bound() {
        Ports asked = config.ports();
        return new Ports(
                asked.host(), port("resp", asked.resp()), port("native", asked.rpc()), consensusPort, peerPort);
    }

    /** {@code HOST:PORT} by what is spoken there, in the order of the ready line. */
    Map<String, String> on(InetAddress host) {
        Ports ports = bound();
        Map<String, String> all = new LinkedHashMap<>();
        all.put("resp", address(host, ports.resp()));
        all.put("native", address(host, ports.rpc()));
        all.put("consensus", address(host, ports.consensus()));
        all.put("peer", address(host, ports.peer()));
        return all;
    }

    private int port(String protocol, int asked) {
        Locator locator = network.addresses().get(protocol);
        return locator == null ? asked : locator.port();
    }

    private static String address(InetAddress host, int port) {
        return new Locator("tcp", host.getHostAddress(), port).address();
    }
}
