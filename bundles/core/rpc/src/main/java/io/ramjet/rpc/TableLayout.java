package io.ramjet.rpc;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ramjet.api.Durability;
import io.ramjet.api.TableInfo;
import io.ramjet.spi.protocol.ReplyBuffer;
import io.ramjet.spi.store.Table;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The requests about tables and the node. Those that name a table share one body, and leave empty what they do not use.
 *
 * <pre>
 * text         u8 length | UTF-8
 * table        text name | text engine | text durability
 * OPEN_TABLE   table   ->  u64 table id
 * CREATE_TABLE, SET_DURABILITY, DROP_TABLE
 *              table   ->  nothing
 * LIST_TABLES  nothing ->  (table | u64 records | u64 payload bytes) ...
 * STATUS       nothing ->  JSON, in UTF-8
 * </pre>
 */
public final class TableLayout {
    private static final int MAX_TEXT_BYTES = 255;
    static final int MAX_REQUEST_BYTES = 3 * (1 + MAX_TEXT_BYTES);

    /** A table as a request names it. Null stands for what is left empty. */
    public record Named(
            String name, @Nullable String engine, @Nullable Durability durability) {}

    private record Listed(String name, String engine, Durability durability, long records, long payloadBytes)
            implements TableInfo {}

    private TableLayout() {}

    public static Named read(BodyReader body) {
        String name = body.text(body.u8());
        String engine = body.text(body.u8());
        String durability = body.text(body.u8());
        body.expectEnd();
        return new Named(name, engine.isEmpty() ? null : engine, durability.isEmpty() ? null : durability(durability));
    }

    public static void writeListed(ReplyBuffer out, Table table) {
        Frame.append(out, encode(new Named(table.name(), table.engine(), table.durability())));
        Frame.appendLong(out, table.count());
        Frame.appendLong(out, table.payloadBytes());
    }

    public static Request<Long> openRequest(String name) {
        return request(Opcode.OPEN_TABLE, encode(new Named(name, null, null)), BodyReader::i64);
    }

    /** Creates, sets or drops. The result is the table's name. */
    public static Request<String> changeRequest(Opcode opcode, Named table) {
        return request(opcode, encode(table), body -> table.name());
    }

    public static Request<List<TableInfo>> listRequest() {
        return request(Opcode.LIST_TABLES, new byte[0], body -> {
            List<TableInfo> tables = new ArrayList<>();
            while (body.remaining() > 0) {
                String name = body.text(body.u8());
                String engine = body.text(body.u8());
                tables.add(new Listed(name, engine, durability(body.text(body.u8())), body.i64(), body.i64()));
            }
            tables.sort(Comparator.comparing(TableInfo::name));
            return Collections.unmodifiableList(tables);
        });
    }

    public static Request<String> statusRequest() {
        return request(Opcode.STATUS, new byte[0], body -> body.text(body.remaining()));
    }

    private static <T> Request<T> request(Opcode opcode, byte[] body, Function<BodyReader, T> result) {
        return Request.of(opcode, Frame.request(opcode, body.length).put(body), result);
    }

    private static byte[] encode(Named table) {
        ByteBuffer body = ByteBuffer.allocate(MAX_REQUEST_BYTES);
        Durability durability = table.durability();
        putText(body, table.name());
        putText(body, Objects.requireNonNullElse(table.engine(), ""));
        putText(body, durability == null ? "" : durability.label());
        return Arrays.copyOf(body.array(), body.position());
    }

    private static void putText(ByteBuffer body, String text) {
        byte[] bytes = text.getBytes(UTF_8);
        body.put((byte) Sizes.check(bytes.length, MAX_TEXT_BYTES, "a name", "bytes"))
                .put(bytes);
    }

    private static Durability durability(String label) {
        return Arrays.stream(Durability.values())
                .filter(candidate -> candidate.label().equals(label))
                .findFirst()
                .orElseThrow(() -> BodyReader.malformed("its durability is none of sync, buffered and none"));
    }
}
