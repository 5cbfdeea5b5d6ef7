package io.ramjet.node;

import io.ramjet.coordinator.DurableFiles;
import io.ramjet.coordinator.Names;
import io.ramjet.spi.transport.Locator;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.UnknownHostException;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;

/** Where a node listens. A port of zero is any free one, but see {@link #likedPeerPort}. */
record Ports(InetAddress host, int resp, int rpc, int consensus, int peer) {
    private static final int MAX_PORT = 65_535;
    private static final int PEER_OFFSET = 5000;

    /** Works out the ports that are given as zero from the Redis port. */
    static Ports of(String bind, int resp, int rpc, int consensus, int peer) {
        Ports ports = new Ports(
                resolve("bind", bind),
                resp,
                derive("native.port", rpc, resp, 1000),
                derive("consensus.port", consensus, resp, 2000),
                peer);
        Map<Integer, String> settingByPort = new HashMap<>();
        ports.bySetting().forEach((setting, port) -> {
            String other = settingByPort.put(port, setting);
            if (other != null && port != 0) {
                throw new SettingException(other + " and " + setting + " are both " + port + "; give each its own");
            }
        });
        return ports;
    }

    static InetAddress resolve(String setting, String host) {
        try {
            return InetAddress.getAllByName(host)[0];
        } catch (UnknownHostException e) {
            throw new SettingException(setting + ": " + Names.quote(host)
                    + " is not an address; use one of this machine's, such as 127.0.0.1");
        }
    }

    private static int derive(String setting, int given, int resp, int offset) {
        if (given != 0 || resp == 0) {
            return given;
        }
        if (resp + offset > MAX_PORT) {
            throw new SettingException("port " + resp + " puts " + setting + " at " + (resp + offset) + ", past "
                    + MAX_PORT + "; use a lower port, or set " + setting);
        }
        return resp + offset;
    }

    /** The peer port to try first. Nobody types it, so if it was not set, any other will do. */
    int likedPeerPort() {
        return peer != 0
                        || resp == 0
                        || resp + PEER_OFFSET > MAX_PORT
                        || bySetting().containsValue(resp + PEER_OFFSET)
                ? peer
                : resp + PEER_OFFSET;
    }

    Locator locator(String scheme, int port) {
        return new Locator(scheme, host.getHostAddress(), port);
    }

    /** Finds a port that is taken now, so that nobody waits through a long replay to hear of it. */
    void requireFree() throws IOException {
        for (Map.Entry<String, Integer> port : bySetting().entrySet()) {
            // A socket that is bound but never listens cannot catch an early client.
            try (Socket probe = new Socket()) {
                probe.setReuseAddress(true);
                probe.bind(new InetSocketAddress(host, port.getValue()));
            } catch (IOException e) {
                throw refusal(port.getKey(), port.getValue(), e);
            }
        }
    }

    IOException refusal(String setting, int port, IOException cause) {
        String reason = DurableFiles.reason(cause);
        String mend;
        if (reason.contains("assign")) {
            mend = "give --bind an address of this machine";
        } else {
            mend = (reason.contains("in use") ? "stop what listens there, or " : "") + "choose another "
                    + (setting.equals("port") ? "--port" : "--port or " + setting);
        }
        return new IOException(
                "cannot listen on " + locator("tcp", port).address() + " (" + reason + "); " + mend, cause);
    }

    private Map<String, Integer> bySetting() {
        Map<String, Integer> ports = new LinkedHashMap<>();
        ports.put("port", resp);
        ports.put("native.port", rpc);
        ports.put("consensus.port", consensus);
        ports.put("peer.port", peer);
        return ports;
    }
}
