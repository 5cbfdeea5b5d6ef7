package io.ramjet.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.osgi.annotation.versioning.ProviderType;

/**
 * A table's records, through calls that block. Any thread may call it. Each call is atomic on each node, but for a
 * scan, and returns once what it wrote or saw has the table's durability. Text is UTF-8.
 */
@ProviderType
public interface Table {
    String name();

    /** The same calls, without the wait for their answers. */
    AsyncTable async();

    Optional<StoredRecord> read(byte[] key);

    default Optional<StoredRecord> read(String key) {
        return read(key.getBytes(UTF_8));
    }

    /** Stores a record without expiry or flags, and returns its version. */
    long write(byte[] key, byte[] value);

    default long write(String key, String value) {
        return write(key.getBytes(UTF_8), value.getBytes(UTF_8));
    }

    /** Returns whether there was a record. */
    boolean delete(byte[] key);

    default boolean delete(String key) {
        return delete(key.getBytes(UTF_8));
    }

    /** Writes, deletes or touches a record, with a condition, an expiry or flags. */
    ChangeResult apply(Change change);

    /**
     * Adds to a value that is a 64-bit integer in decimal text, as Redis's INCRBY does, and returns the sum. No record
     * counts as zero. Expiry and flags stay. Any other value, or an overflow, is an {@link ErrorCode#INVALID_ARGUMENT}.
     */
    long increment(byte[] key, long amount);

    default long increment(String key, long amount) {
        return increment(key.getBytes(UTF_8), amount);
    }

    /** Reads the keys, those that one node owns at one instant. The results are in the order of the keys. */
    List<Optional<StoredRecord>> multiRead(List<byte[]> keys);

    default List<Optional<StoredRecord>> multiRead(String... keys) {
        return multiRead(Arrays.stream(keys).map(key -> key.getBytes(UTF_8)).toList());
    }

    /**
     * Applies all of the changes or none, for readers and over a crash. Every condition is judged first, against the
     * records as they were; the changes then apply in order. Keys with more than one owner are an
     * {@link ErrorCode#INVALID_ARGUMENT}; those with the same hash tag never are.
     */
    ChangeResult multiWrite(List<Change> changes);

    default Stream<StoredRecord> scan() {
        return scan(ScanOptions.defaults());
    }

    /**
     * Streams the records in no useful order, fetching a page ahead. It is no snapshot: a record that stays for the
     * whole scan comes once, and any other may or may not. The node keeps nothing for it, so it needs no closing.
     */
    Stream<StoredRecord> scan(ScanOptions options);
}
