package io.ramjet.protocol.resp.family;

import io.ramjet.api.Limits;
import io.ramjet.memory.KeySlots;
import io.ramjet.protocol.resp.command.Call;
import io.ramjet.protocol.resp.command.Family;
import io.ramjet.protocol.resp.command.Handler;
import io.ramjet.protocol.resp.wire.ReplyWriter;
import io.ramjet.protocol.resp.wire.RespError;
import io.ramjet.spi.store.ClusterMap;
import io.ramjet.spi.store.ClusterView;
import io.ramjet.spi.store.Store;
import io.ramjet.spi.store.Table;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** What cluster clients ask. Each table has owners of its own, so the answers are about the selected database. */
final class ClusterCommands {
    private static final String VARYING = "stale nondeterministic_output";
    private static final Handler OK = call -> call.reply().ok();

    private ClusterCommands() {}

    static Family family() {
        Family family = new Family("cluster", "");
        question(family, "slots", "Lists the ranges of slots, each with its owner.", ClusterCommands::slots);
        question(family, "shards", "Lists the nodes, each with its slots.", ClusterCommands::shards);
        question(
                family,
                "nodes",
                "Describes each node in a line.",
                call -> call.reply()
                        .verbatim(shardsOf(call).stream().map(Shard::describe).collect(Collectors.joining())));
        question(family, "info", "Tells whether every slot is served.", ClusterCommands::info);
        family.define("cluster|myid", "Returns the node's id.")
                .arity(2)
                .traits("stale")
                .handler(call -> {
                    ClusterView cluster = call.server().store().cluster();
                    call.reply().bulk(Shard.id(cluster.map(), cluster.self()));
                });
        family.define("cluster|keyslot key", "Returns a key's slot.")
                .arity(3)
                .traits("stale")
                .handler(call -> call.reply()
                        .integer(KeySlots.of(
                                call.arguments().address(2), call.arguments().length(2))));
        family.define("cluster|countkeysinslot slot:integer", "Counts the keys in a slot.")
                .arity(3)
                .traits("stale")
                .handler(call -> {
                    int slot = slot(call.arguments().integer(2), "Invalid slot");
                    KeyCount.reply(call, slot, slot);
                });
        family.define("cluster|getkeysinslot slot:integer count:integer", "Returns keys of a slot.")
                .arity(4)
                .traits(VARYING)
                .handler(ClusterCommands::keysInSlot);
        for (String name : List.of("replicas", "slaves")) {
            family.define("cluster|" + name + " node-id", "Returns no replicas: the other copies are on disk.")
                    .arity(3)
                    .traits("admin " + VARYING)
                    .handler(ClusterCommands::replicas);
        }
        family.container("cluster", "Describes the cluster.");
        String harmless = "@connection fast " + Call.INDEPENDENT;
        family.define("readonly", "Has no effect: a key's owner answers every read.")
                .traits(harmless + " loading stale")
                .handler(OK);
        family.define("readwrite", "Has no effect.")
                .traits(harmless + " loading stale")
                .handler(OK);
        family.define("asking", "Has no effect: no node answers ASK.")
                .traits(harmless)
                .handler(OK);
        return family;
    }

    static int slot(long number, String complaint) {
        if (number < 0 || number >= Limits.SLOTS) {
            throw RespError.of(complaint);
        }
        return (int) number;
    }

    private static void question(Family family, String name, String summary, Handler handler) {
        family.define("cluster|" + name, summary).arity(2).traits(VARYING).handler(handler);
    }

    private static ClusterMap.TableMap tableOf(Call call) {
        Table table = call.table();
        return (table != null ? table : call.requireTable(0)).map();
    }

    private static List<Shard> shardsOf(Call call) {
        return Shard.of(call.server().store().cluster(), tableOf(call));
    }

    private static void slots(Call call) {
        Map<Shard.Range, Shard> owners = new TreeMap<>(Comparator.comparingInt(Shard.Range::first));
        shardsOf(call).forEach(shard -> shard.ranges().forEach(range -> owners.put(range, shard)));
        ReplyWriter reply = call.reply();
        reply.array(owners.size());
        owners.forEach((range, shard) -> {
            reply.array(3);
            reply.integer(range.first());
            reply.integer(range.last());
            reply.array(4);
            reply.bulk(shard.endpoint().host());
            reply.integer(shard.endpoint().port());
            reply.bulk(shard.id());
            reply.map(0);
        });
    }

    private static void shards(Call call) {
        List<Shard> shards = shardsOf(call);
        ReplyWriter reply = call.reply();
        reply.array(shards.size());
        for (Shard shard : shards) {
            reply.map(2);
            reply.field("slots").array(2 * shard.ranges().size());
            for (Shard.Range range : shard.ranges()) {
                reply.integer(range.first());
                reply.integer(range.last());
            }
            reply.field("nodes").array(1);
            reply.map(7);
            reply.field("id").bulk(shard.id());
            reply.field("port").integer(shard.endpoint().port());
            reply.field("ip").bulk(shard.endpoint().host());
            reply.field("endpoint").bulk(shard.endpoint().host());
            reply.field("role").bulk("master");
            reply.field("replication-offset").integer(0);
            reply.field("health").bulk(shard.up() ? "online" : "fail");
        }
    }

    private static void info(Call call) {
        List<Shard> shards = shardsOf(call);
        int failed = tableOf(call).tablets().stream()
                .filter(tablet -> !tablet.served())
                .mapToInt(tablet -> tablet.lastSlot() - tablet.firstSlot() + 1)
                .sum();
        Store store = call.server().store();
        List<String> lines = List.of(
                "cluster_state:" + (failed == 0 && store.gate().failure() == null ? "ok" : "fail"),
                "cluster_slots_assigned:" + Limits.SLOTS,
                "cluster_slots_ok:" + (Limits.SLOTS - failed),
                "cluster_slots_pfail:0",
                "cluster_slots_fail:" + failed,
                "cluster_known_nodes:" + shards.size(),
                "cluster_size:"
                        + shards.stream()
                                .filter(shard -> !shard.ranges().isEmpty())
                                .count(),
                "cluster_current_epoch:" + store.cluster().map().version(),
                "cluster_my_epoch:"
                        + shards.stream()
                                .filter(Shard::self)
                                .mapToLong(Shard::epoch)
                                .sum(),
                "cluster_stats_messages_sent:0",
                "cluster_stats_messages_received:0",
                "total_cluster_links_buffer_limit_exceeded:0");
        call.reply().verbatim(String.join("\r\n", lines) + "\r\n");
    }

    private static void keysInSlot(Call call) {
        long slot = call.arguments().integer(2);
        long count = call.arguments().integer(3);
        KeyWalk.inSlot(call, slot(count < 0 ? -1 : slot, "Invalid slot or number of keys"), count);
    }

    private static void replicas(Call call) {
        String id = call.arguments().quote(2);
        if (shardsOf(call).stream().noneMatch(shard -> shard.id().equals(id))) {
            throw RespError.of("Unknown node " + id);
        }
        call.reply().array(0);
    }
}
