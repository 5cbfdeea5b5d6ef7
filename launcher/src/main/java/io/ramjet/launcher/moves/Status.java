package io.ramjet.launcher.moves;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import com.google.gson.JsonPrimitive;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** What these commands read of {@code ramjet status --json}. */
record Status(
        long mapVersion,
        boolean quorum,
        String answeredBy,
        List<Node> nodes,
        List<Tablet> tablets,
        List<Move> moves,
        List<Job> jobs,
        List<Swap> swaps,
        Map<Long, String> failures,
        List<String> stuckRecoveries,
        JsonObject choices) {

    /** Its {@code mapVersion} is zero until it has reported to the leader. */
    record Node(
            String name,
            boolean up,
            String standing,
            long mapVersion,
            String address,
            String drainWaitsFor,
            JsonObject json) {
        /** A field of the node, or empty. */
        String fact(String field) {
            return text(json, field);
        }
    }

    record Tablet(String table, int slots, String owner) {}

    record Move(
            long job, String table, int slots, long bytes, String from, String phase, int permille, String waitsFor) {
        boolean queued() {
            return phase.equals("queued");
        }

        boolean handedOver() {
            return phase.equals("handed_over");
        }
    }

    record Job(long number, long slots, long bytes, List<String> from, List<String> strategies) {}

    record Swap(long job, int permille) {}

    static Status parse(String json) {
        JsonObject all = JsonParser.parseString(json).getAsJsonObject();
        List<Tablet> tablets = new ArrayList<>();
        for (JsonObject table : objects(all, "tables")) {
            for (JsonObject tablet : objects(table, "tablets")) {
                tablets.add(new Tablet(text(table, "name"), slots(tablet), text(tablet, "owner")));
            }
        }
        Map<Long, String> failures = new HashMap<>();
        for (JsonObject failure : objects(all, "failures")) {
            failures.put(number(failure, "job"), text(failure, "cause"));
        }
        List<String> stuck = new ArrayList<>();
        for (JsonObject recovery : objects(all, "recoveries")) {
            if (text(recovery, "state").equals("waiting")) {
                stuck.add("for the recovery of node " + text(recovery, "node") + ", because "
                        + text(recovery, "waits_for"));
            }
        }
        return new Status(
                number(all, "map_version"),
                all.get("quorum").getAsBoolean(),
                text(all, "node"),
                objects(all, "nodes").stream().map(Status::readNode).toList(),
                tablets,
                objects(all, "moves").stream().map(Status::readMove).toList(),
                objects(all, "jobs").stream().map(Status::readJob).toList(),
                objects(all, "swaps").stream()
                        .map(swap -> new Swap(number(swap, "job"), (int) number(swap, "permille")))
                        .toList(),
                failures,
                stuck,
                all.get("choices") instanceof JsonObject chosen ? chosen : new JsonObject());
    }

    /** What a swap has chosen for a kind of plug-in, or empty. */
    String choice(String kind) {
        return text(choices, kind);
    }

    Optional<Node> node(String name) {
        return nodes.stream().filter(node -> node.name().equals(name)).findFirst();
    }

    /** Whether every node that is up has this version of the map, or a later one. */
    boolean allKnow(long version) {
        return nodes.stream()
                .allMatch(node -> !node.up() || node.name().equals(answeredBy) || node.mapVersion() >= version);
    }

    /** The {@link Progress#waitsFor} of some moves. One that is queued behind another of them is not stuck. */
    String obstacle(List<Move> some) {
        boolean allQueued = some.stream().allMatch(Move::queued);
        for (Move move : some) {
            if (!move.waitsFor().isEmpty() && (allQueued || !move.queued())) {
                return stuckRecoveries.isEmpty() ? "because " + move.waitsFor() : stuckRecoveries.getFirst();
            }
        }
        return "";
    }

    private static Node readNode(JsonObject node) {
        return new Node(
                text(node, "name"),
                text(node, "state").equals("up"),
                text(node, "standing"),
                number(node, "map_version"),
                text(node.getAsJsonObject("addresses"), "native"),
                text(node, "drain_waits_for"),
                node);
    }

    private static Move readMove(JsonObject move) {
        return new Move(
                number(move, "job"),
                text(move, "table"),
                slots(move),
                number(move, "bytes"),
                text(move, "from"),
                text(move, "phase"),
                (int) number(move, "permille"),
                text(move, "waits_for"));
    }

    private static Job readJob(JsonObject job) {
        return new Job(
                number(job, "job"),
                number(job, "slot_count"),
                number(job, "bytes"),
                texts(job, "from"),
                texts(job, "strategies"));
    }

    private static List<String> texts(JsonObject parent, String field) {
        return parent.getAsJsonArray(field).asList().stream()
                .map(JsonElement::getAsString)
                .toList();
    }

    private static int slots(JsonObject parent) {
        JsonArray range = parent.getAsJsonArray("slots");
        return range.get(1).getAsInt() - range.get(0).getAsInt() + 1;
    }

    private static String text(JsonObject parent, String field) {
        return parent.get(field) instanceof JsonPrimitive value ? value.getAsString() : "";
    }

    private static long number(JsonObject parent, String field) {
        return parent.get(field) instanceof JsonPrimitive value ? value.getAsLong() : 0;
    }

    private static List<JsonObject> objects(JsonObject parent, String field) {
        return parent.getAsJsonArray(field).asList().stream()
                .map(JsonElement::getAsJsonObject)
                .toList();
    }
}
