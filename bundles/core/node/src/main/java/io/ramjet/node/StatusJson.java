package io.ramjet.node;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import io.ramjet.coordinator.ClusterState;
import io.ramjet.coordinator.ClusterState.TableEntry;
import io.ramjet.coordinator.ClusterState.Tablet;
import io.ramjet.spi.protocol.NodeView;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.Map;

/** The document that {@code ramjet status --json} prints. Scripts read it, so a field is never renamed or removed. */
final class StatusJson {
    private StatusJson() {}

    static String of(
            ClusterState state,
            NodeView view,
            NodeConfig config,
            String mechanism,
            Map<String, String> addresses,
            Map<String, Long> statistics) {
        JsonObject node = new JsonObject();
        node.addProperty("name", view.name());
        node.addProperty("state", "up");
        node.addProperty("version", view.version());
        node.addProperty("started_ms", view.startedMs());
        node.addProperty("transport", String.join(",", config.transports()));
        node.addProperty("mechanism", mechanism);
        node.addProperty("dispatch", config.dispatch());
        node.addProperty("replication", config.replication());
        node.addProperty("migration", "none");
        node.addProperty("threads", config.threads());
        JsonObject listening = new JsonObject();
        addresses.forEach(listening::addProperty);
        node.add("addresses", listening);
        JsonObject figures = new JsonObject();
        statistics.forEach(figures::addProperty);
        node.add("statistics", figures);

        JsonArray nodes = new JsonArray();
        nodes.add(node);
        JsonArray tables = new JsonArray();
        state.tables().stream()
                .sorted(Comparator.comparing(TableEntry::name))
                .forEach(table -> tables.add(table(table)));
        JsonObject status = new JsonObject();
        status.addProperty("cluster", HexFormat.of().toHexDigits(state.clusterId()));
        status.add("nodes", nodes);
        status.add("tables", tables);
        return status.toString();
    }

    private static JsonObject table(TableEntry table) {
        JsonArray tablets = new JsonArray();
        table.tablets().forEach(tablet -> tablets.add(tablet(tablet)));
        JsonObject json = new JsonObject();
        json.addProperty("name", table.name());
        json.addProperty("engine", table.engine());
        json.addProperty("durability", table.durability().label());
        json.add("tablets", tablets);
        return json;
    }

    private static JsonObject tablet(Tablet tablet) {
        JsonArray slots = new JsonArray();
        slots.add(tablet.firstSlot());
        slots.add(tablet.lastSlot());
        JsonObject json = new JsonObject();
        json.add("slots", slots);
        json.addProperty("owner", tablet.owner());
        return json;
    }
}
