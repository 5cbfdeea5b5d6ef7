package io.ramjet.protocol.resp.family;

import io.ramjet.protocol.resp.cluster.Endpoint;
import io.ramjet.protocol.resp.command.Server;
import io.ramjet.spi.store.ClusterMap;
import io.ramjet.spi.store.ClusterView;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Collectors;

/**
 * A node and its slots of one table, as Redis Cluster would describe a master without replicas.
 *
 * @param id 40 hexadecimal digits, which follow from the cluster and the node's name
 * @param epoch grows whenever the node gets slots
 */
record Shard(String id, Endpoint endpoint, int busPort, boolean self, boolean up, long epoch, List<Range> ranges) {
    /** Slots, with both ends. */
    record Range(int first, int last) {
        String text() {
            return first == last ? Integer.toString(first) : first + "-" + last;
        }
    }

    static List<Shard> of(ClusterView cluster, ClusterMap.TableMap table) {
        ClusterMap map = cluster.map();
        return map.nodes().stream()
                .map(node -> {
                    List<ClusterMap.Tablet> tablets = table.tablets().stream()
                            .filter(tablet -> tablet.owner().equals(node.name()))
                            .toList();
                    return new Shard(
                            id(map, node.name()),
                            Endpoint.of(node, Server.PROTOCOL),
                            Endpoint.of(node, "peer").port(),
                            node.name().equals(cluster.self()),
                            node.up(),
                            tablets.stream()
                                    .mapToLong(ClusterMap.Tablet::epoch)
                                    .max()
                                    .orElse(0),
                            join(tablets));
                })
                .toList();
    }

    static String id(ClusterMap map, String name) {
        try {
            byte[] text = (Long.toHexString(map.clusterId()) + "/" + name).getBytes(StandardCharsets.UTF_8);
            return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(text), 0, 20);
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every JVM has SHA-256", e);
        }
    }

    /** Its line of CLUSTER NODES. */
    String describe() {
        return id + " " + endpoint.text() + "@" + busPort + " " + (self ? "myself," : "") + "master"
                + (up ? "" : ",fail")
                + " - 0 0 " + epoch + (up ? " connected" : " disconnected")
                + ranges.stream().map(range -> " " + range.text()).collect(Collectors.joining()) + "\n";
    }

    private static List<Range> join(List<ClusterMap.Tablet> tablets) {
        List<Range> ranges = new ArrayList<>();
        for (ClusterMap.Tablet tablet : tablets) {
            boolean adjoins = !ranges.isEmpty() && ranges.getLast().last + 1 == tablet.firstSlot();
            ranges.add(new Range(adjoins ? ranges.removeLast().first : tablet.firstSlot(), tablet.lastSlot()));
        }
        return List.copyOf(ranges);
    }
}
