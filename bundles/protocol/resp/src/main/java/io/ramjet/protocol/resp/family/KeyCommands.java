package io.ramjet.protocol.resp.family;

import io.ramjet.protocol.resp.command.Call;
import io.ramjet.protocol.resp.command.Family;
import io.ramjet.protocol.resp.command.KeySpec;
import io.ramjet.protocol.resp.command.Records;
import io.ramjet.protocol.resp.wire.Decimal;
import io.ramjet.protocol.resp.wire.ReplyWriter;
import io.ramjet.protocol.resp.wire.RespError;
import io.ramjet.spi.RecordView;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** The commands that find, describe or delete keys of any kind. */
final class KeyCommands {
    private static final String SUMMED = " request_policy:multi_shard response_policy:agg_sum";
    // Redis's bounds for the strings that it embeds in their object, and for the integers that it shares.
    private static final int MAX_EMBEDDED_BYTES = 44;
    private static final int SHARED_INTEGERS = 10_000;

    private KeyCommands() {}

    static Family family() {
        Family family = new Family("generic", "@keyspace");
        many(family, "del", "Deletes keys.", "write", "RM delete").atomic(KeyCommands::delete);
        many(family, "unlink", "Deletes keys, as DEL does.", "write fast", "RM delete")
                .atomic(KeyCommands::delete);
        many(family, "exists", "Counts the keys that exist.", "readonly fast", "RO")
                .atomic(KeyCommands::count);
        many(family, "touch", "Counts the keys that exist, as EXISTS does.", "readonly fast", "RO")
                .atomic(KeyCommands::count);
        family.define("type key:key", "Tells what a key holds.")
                .arity(2)
                .traits("readonly fast")
                .key(1, "RO")
                .atomic((call, records) -> call.reply().status(typeOf(records.read(0))));
        object(family, "encoding", "Tells how Redis would hold a string that was just SET.", KeyCommands::encoding);
        object(family, "refcount", "Tells how often Redis would share the value.", KeyCommands::references);
        object(family, "idletime", "Is an error for a key that exists: reads leave no trace.", (_, _) -> {
            throw RespError.of("idle time is not tracked: Ramjet keeps no record of when a key was read");
        });
        object(family, "freq", "Is an error for a key that exists: reads are not counted.", (_, _) -> {
            throw RespError.of("An LFU maxmemory policy is not selected, access frequency not tracked. Please note"
                    + " that when switching between policies at runtime LRU and LFU data will take some time to"
                    + " adjust.");
        });
        family.container("object", "Describes a key's value.");
        return family;
    }

    static String typeOf(@Nullable RecordView record) {
        if (record == null) {
            return "none";
        }
        return record.kind() == RecordView.STRING ? "string" : "unknown";
    }

    private static Family.Row many(Family family, String name, String summary, String traits, String keyFlags) {
        return family.define(name + " key:key...", summary)
                .arity(-2)
                .traits(traits + SUMMED)
                .keys(1, KeySpec.TO_THE_END, 1, keyFlags);
    }

    private static void object(Family family, String name, String summary, BiConsumer<ReplyWriter, RecordView> tell) {
        family.define("object|" + name + " key:key", summary)
                .arity(3)
                .traits("readonly nondeterministic_output")
                .key(2, "RO")
                .atomic((call, records) -> {
                    RecordView string = records.readString(0);
                    if (string == null) {
                        call.reply().nil();
                    } else {
                        tell.accept(call.reply(), string);
                    }
                });
    }

    private static void delete(Call call, Records records) {
        int removed = 0;
        for (int key = 0; key < records.count(); key++) {
            removed += records.remove(key) ? 1 : 0;
        }
        call.reply().integer(removed);
    }

    private static void count(Call call, Records records) {
        int found = 0;
        for (int key = 0; key < records.count(); key++) {
            found += records.exists(key) ? 1 : 0;
        }
        call.reply().integer(found);
    }

    private static void encoding(ReplyWriter reply, RecordView string) {
        if (Decimal.isInteger(string.valueAddress(), string.valueLength())) {
            reply.bulk("int");
        } else {
            reply.bulk(string.valueLength() <= MAX_EMBEDDED_BYTES ? "embstr" : "raw");
        }
    }

    private static void references(ReplyWriter reply, RecordView string) {
        long number = Decimal.isInteger(string.valueAddress(), string.valueLength())
                ? Decimal.parse(string.valueAddress(), string.valueLength())
                : -1;
        reply.integer(number >= 0 && number < SHARED_INTEGERS ? Integer.MAX_VALUE : 1);
    }
}
