package io.ramjet.rpc;

import io.ramjet.api.Change;
import io.ramjet.api.ChangeResult;
import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.memory.KeySlots;
import io.ramjet.memory.Memory;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.protocol.ReplyBuffer;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * A change, and the requests that carry changes. An instance is a flyweight over the change that it last read.
 *
 * <pre>
 * change       u32 key length | u32 value length | u32 flags | u8 action | u8 expiry mode | 2 zero bytes
 *              | i64 required version, or -1 | i64 expiry in ms | key | value
 * action       1 write, 2 delete, 3 touch
 * expiry mode  0 never, 1 since 1970, 2 from now, 3 that of the record
 * CHANGE       route | change       ->  u8 applied | u64 version
 * MULTI_WRITE  route | change ...   ->  u8 applied | a u64 version for each change
 * </pre>
 */
public final class ChangeLayout {
    public static final int FIXED_BYTES = 32;

    private static final int WRITE = 1;
    private static final int DELETE = 2;
    private static final int TOUCH = 3;
    private static final int NEVER = 0;
    private static final int AT = 1;
    private static final int AFTER = 2;
    private static final int KEPT = 3;
    private static final long ANY_VERSION = -1;
    // Half the range, so that adding the present cannot overflow.
    private static final long MAX_TIME_TO_LIVE_MS = Long.MAX_VALUE / 2;

    private int keyLength;
    private int valueLength;
    private int flags;
    private int action;
    private int expiryMode;
    private long requiredVersion;
    private long expiryMs;
    private long keyAddress;

    /** Reads and checks the fixed part, so that a change can be refused before the rest of it has come. */
    public void readFixed(BodyReader body) {
        keyLength = Sizes.key(body.u32());
        valueLength = Sizes.value(body.u32());
        flags = (int) body.u32();
        long modes = body.u32();
        action = (int) (modes & 0xFF);
        expiryMode = (int) (modes >>> Byte.SIZE);
        requiredVersion = body.i64();
        expiryMs = body.i64();
        if (action < WRITE || action > TOUCH || expiryMode > KEPT || requiredVersion < ANY_VERSION) {
            throw BodyReader.malformed("a change has an unknown action, expiry mode or condition");
        }
        if (action != WRITE && (valueLength != 0 || flags != 0)) {
            throw BodyReader.malformed("only a write has a value or flags");
        }
        if (expiryMode == AFTER && (expiryMs <= 0 || expiryMs > MAX_TIME_TO_LIVE_MS)) {
            throw outOfRange();
        }
    }

    public void read(BodyReader body) {
        readFixed(body);
        keyAddress = body.take(keyLength + valueLength);
    }

    public long keyAddress() {
        return keyAddress;
    }

    public int keyLength() {
        return keyLength;
    }

    public int valueLength() {
        return valueLength;
    }

    public Change.Action action() {
        return action == WRITE ? Change.Action.WRITE : action == DELETE ? Change.Action.DELETE : Change.Action.TOUCH;
    }

    public boolean isConditional() {
        return requiredVersion != ANY_VERSION || action == TOUCH;
    }

    public boolean keepsExpiry() {
        return expiryMode == KEPT;
    }

    /** Whether it can be applied without a look at the record. */
    public boolean isBlindWrite() {
        return action == WRITE && !isConditional() && !keepsExpiry();
    }

    /** Whether its condition holds for a record of this version, or for none if that is zero. */
    public boolean accepts(long version) {
        return (requiredVersion == ANY_VERSION || requiredVersion == version) && (action != TOUCH || version != 0);
    }

    /** The expiry that the record gets, given the one that it has. */
    public long expiryMs(long nowMs, long currentMs) {
        return switch (expiryMode) {
            case AT -> Math.max(expiryMs, RecordView.NEVER + 1);
            case AFTER -> nowMs + expiryMs;
            case KEPT -> currentMs;
            default -> RecordView.NEVER;
        };
    }

    /** Points the view at a write's value and flags. */
    public RecordView record(RecordView into) {
        return into.reset(keyAddress + keyLength, valueLength).flags(flags);
    }

    /** Starts a result. The versions follow. */
    public static void writeApplied(ReplyBuffer out, boolean applied) {
        Memory.putByte(out.reserve(1), (byte) (applied ? 1 : 0));
        out.advance(1);
    }

    public static Request<ChangeResult> changeRequest(Change change) {
        ByteBuffer frame = Request.room(FIXED_BYTES + payloadBytes(change));
        put(frame, change);
        return Request.ofOneKey(Opcode.CHANGE, frame, body -> readResult(body, 1));
    }

    public static Request<ChangeResult> multiWriteRequest(List<Change> changes) {
        int count = Sizes.operationKeys(changes.size());
        long payloadBytes =
                changes.stream().mapToLong(ChangeLayout::payloadBytes).sum();
        ByteBuffer frame = Request.room(count * FIXED_BYTES + Sizes.operationBytes(payloadBytes));
        changes.forEach(change -> put(frame, change));
        int[] slots =
                changes.stream().mapToInt(change -> KeySlots.of(change.key())).toArray();
        return Request.of(
                Opcode.MULTI_WRITE,
                frame,
                new Request.Spread<>(slots, List.of(), null),
                body -> readResult(body, count));
    }

    /** The refusal of changes that no one node could apply together. */
    public static RamjetException spansOwners() {
        return new RamjetException(
                ErrorCode.INVALID_ARGUMENT,
                "the keys have more than one owner, so nothing was changed; give them one hash tag, as in {ada}:name");
    }

    private static int payloadBytes(Change change) {
        return Sizes.key(change.key().length) + Sizes.value(change.value().length);
    }

    private static void put(ByteBuffer frame, Change change) {
        int action =
                switch (change.action()) {
                    case WRITE -> WRITE;
                    case DELETE -> DELETE;
                    case TOUCH -> TOUCH;
                };
        Optional<Duration> after = change.timeToLive();
        Optional<Instant> at = change.expiry();
        int mode = change.keepsExpiry() ? KEPT : after.isPresent() ? AFTER : at.isPresent() ? AT : NEVER;
        frame.putInt(change.key().length).putInt(change.value().length).putInt(change.flags());
        frame.putInt(action | (mode << Byte.SIZE));
        frame.putLong(change.requiredVersion().orElse(ANY_VERSION));
        try {
            frame.putLong(
                    after.isPresent()
                            ? after.get().plusNanos(999_999).toMillis()
                            : at.orElse(Instant.EPOCH).toEpochMilli());
        } catch (ArithmeticException e) {
            throw outOfRange();
        }
        frame.put(change.key()).put(change.value());
    }

    private static RamjetException outOfRange() {
        return new RamjetException(
                ErrorCode.INVALID_ARGUMENT, "the expiry is out of range; leave it out for a record that stays");
    }

    private static ChangeResult readResult(BodyReader body, int count) {
        boolean applied = body.u8() != 0;
        long[] versions = new long[count];
        for (int i = 0; i < count; i++) {
            versions[i] = body.i64();
        }
        return new Result(applied, versions);
    }

    private record Result(boolean applied, long[] versions) implements ChangeResult {
        @Override
        public long version(int index) {
            return versions[index];
        }

        @Override
        public String toString() {
            return (applied ? "applied " : "not applied ") + Arrays.toString(versions);
        }
    }
}
