package io.ramjet.rpc;

import io.ramjet.api.StoredRecord;
import io.ramjet.memory.Memory;
import io.ramjet.spi.protocol.ReplyBuffer;
import io.ramjet.spi.store.Hint;
import io.ramjet.spi.transport.RemoteRegion;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The requests for one-sided reads. After its stamp, the copy that a {@link Hint} points at is a {@link RecordLayout}.
 *
 * <pre>
 * READ_WITH_HINT  route | key       ->  u8 hinted | hint, if so | a record
 * hint            u32 offset | u32 length | u64 stamp | u32 checksum | u64 lease, in ns | u64 life, in ns
 *                 | u32 region size | u8 handle length | handle
 * SET_ONE_SIDED   text table | u8 on  ->  nothing
 * LIST_ONE_SIDED  nothing           ->  text table ...
 * </pre>
 */
public final class HintLayout {
    static final int MAX_SET_BYTES = 2 + Sizes.MAX_NAME_BYTES;

    private static final long MAX_TIME_NS = TimeUnit.DAYS.toNanos(1);
    private static final VarHandle LONG = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
    private static final VarHandle INT = MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);

    private HintLayout() {}

    /** Whether a table is to allow one-sided reads. */
    public record Choice(String table, boolean on) {}

    /** The request that asks for a hint along with a {@link Opcode#READ}. Its result reads what follows the hint. */
    public static <T> Request<T> withHint(Request<T> read) {
        return new Request<>(Opcode.READ_WITH_HINT, read.body(), read.namedSlot(), null, read.result());
    }

    /** Writes a hint, or that there is none. */
    public static void write(ReplyBuffer out, @Nullable Hint hint) {
        Frame.appendByte(out, hint == null ? 0 : 1);
        if (hint != null) {
            appendInt(out, hint.offset());
            appendInt(out, hint.length());
            Frame.appendLong(out, hint.stamp());
            appendInt(out, hint.checksum());
            Frame.appendLong(out, hint.leaseNs());
            Frame.appendLong(out, hint.lifeNs());
            appendInt(out, hint.regionBytes());
            Frame.appendByte(out, hint.handle().length);
            Frame.append(out, hint.handle());
        }
    }

    /** Reads what precedes the record, and returns whether that was a hint. */
    public static boolean read(BodyReader body, Hint into) {
        if (body.u8() == 0) {
            return false;
        }
        into.copy((int) body.u32(), (int) body.u32(), body.i64(), (int) body.u32());
        into.times(time(body.i64()), time(body.i64()));
        int regionBytes = (int) body.u32();
        into.region(body.bytes(body.u8()), regionBytes);
        if (into.offset() < 0
                || into.offset() % Long.BYTES != 0
                || into.length() < Hint.VALUE
                || into.length() > RemoteRegion.MAX_READ_BYTES
                || (long) into.offset() + into.length() > regionBytes
                || into.stamp() == 0) {
            throw BodyReader.malformed("its hint points at no copy of a record");
        }
        return true;
    }

    /** The record in a copy that has been found whole. The key is kept. */
    public static StoredRecord record(byte[] key, byte[] copy) {
        return RecordLayout.of(
                key,
                Arrays.copyOfRange(copy, Hint.VALUE, copy.length),
                (long) LONG.get(copy, Hint.VERSION),
                (long) LONG.get(copy, Hint.EXPIRY),
                (int) INT.get(copy, Hint.FLAGS));
    }

    /** The result is the table's name. */
    public static Request<String> setRequest(Choice choice) {
        byte[] name = Sizes.name(choice.table());
        ByteBuffer body =
                Request.room(2 + name.length).put((byte) name.length).put(name).put((byte) (choice.on() ? 1 : 0));
        return Request.of(Opcode.SET_ONE_SIDED, body, 0, _ -> choice.table());
    }

    public static Choice readChoice(BodyReader body) {
        Choice choice = new Choice(body.text(), body.u8() != 0);
        body.expectEnd();
        return choice;
    }

    /** The result is the names of the tables that allow one-sided reads. */
    public static Request<Set<String>> listRequest() {
        return Request.of(Opcode.LIST_ONE_SIDED, Request.room(0), 0, body -> {
            Set<String> names = new HashSet<>();
            while (body.remaining() > 0) {
                names.add(body.text());
            }
            return names;
        });
    }

    public static void writeListed(ReplyBuffer out, String table) {
        Frame.appendText(out, table);
    }

    private static long time(long ns) {
        return Math.clamp(ns, 0, MAX_TIME_NS);
    }

    private static void appendInt(ReplyBuffer out, int number) {
        Memory.putInt(out.reserve(Integer.BYTES), number);
        out.advance(Integer.BYTES);
    }
}
