package io.ramjet.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * A change of one record, with its condition, expiry and flags, such as {@code Change.write("lock", "me").ifAbsent()
 * .expireAfter(Duration.ofSeconds(30))}. Each method returns a new change. The arrays are not copied until a table is
 * given the change.
 */
public final class Change {
    /** What a change does. */
    public enum Action {
        WRITE,
        DELETE,
        TOUCH
    }

    private static final byte[] NO_VALUE = {};
    private static final long ANY_VERSION = -1;
    private static final Lifetime FOR_EVER = new Lifetime(null, null, false);

    private final Action action;
    private final byte[] key;
    private final byte[] value;
    private final long version;
    private final Lifetime lifetime;
    private final int flags;

    private record Lifetime(
            @Nullable Duration after, @Nullable Instant at, boolean kept) {}

    private Change(Action action, byte[] key, byte[] value, long version, Lifetime lifetime, int flags) {
        this.action = action;
        this.key = Objects.requireNonNull(key, "key");
        this.value = Objects.requireNonNull(value, "value");
        this.version = version;
        this.lifetime = lifetime;
        this.flags = flags;
    }

    /** Stores a record in place of any other. It has no expiry and no flags unless they are added. */
    public static Change write(byte[] key, byte[] value) {
        return new Change(Action.WRITE, key, value, ANY_VERSION, FOR_EVER, 0);
    }

    public static Change write(String key, String value) {
        return write(key.getBytes(UTF_8), value.getBytes(UTF_8));
    }

    /** Removes the record, if there is one. */
    public static Change delete(byte[] key) {
        return new Change(Action.DELETE, key, NO_VALUE, ANY_VERSION, FOR_EVER, 0);
    }

    public static Change delete(String key) {
        return delete(key.getBytes(UTF_8));
    }

    /**
     * Keeps a record's value and flags, and replaces its expiry: with none, unless one is added. It has the condition
     * that the record exists.
     */
    public static Change touch(byte[] key) {
        return new Change(Action.TOUCH, key, NO_VALUE, ANY_VERSION, FOR_EVER, 0);
    }

    public static Change touch(String key) {
        return touch(key.getBytes(UTF_8));
    }

    /** Adds the condition that the record has this version. Zero stands for no record. */
    public Change ifVersion(long required) {
        require(required >= 0, "a version is never negative");
        return new Change(action, key, value, required, lifetime, flags);
    }

    /** Adds the condition that there is no record. */
    public Change ifAbsent() {
        return ifVersion(0);
    }

    /** Lets the record live for this long, rounded up to a millisecond, from when the node applies the change. */
    public Change expireAfter(Duration timeToLive) {
        require(timeToLive.isPositive(), "a time to live must be positive");
        return with(new Lifetime(timeToLive, null, false));
    }

    /** Lets the record live until this time, by the node's clock. A time in the past ends it at once. */
    public Change expireAt(Instant expiry) {
        return with(new Lifetime(null, Objects.requireNonNull(expiry, "expiry"), false));
    }

    /** Takes over the expiry of the record that is replaced. */
    public Change keepExpiry() {
        return with(new Lifetime(null, null, true));
    }

    /** Stores 32 bits of the user's with a write. */
    public Change withFlags(int newFlags) {
        require(action == Action.WRITE, "only a write sets flags");
        return new Change(action, key, value, version, lifetime, newFlags);
    }

    public Action action() {
        return action;
    }

    public byte[] key() {
        return key;
    }

    /** Empty, but in a write. */
    public byte[] value() {
        return value;
    }

    public OptionalLong requiredVersion() {
        return version == ANY_VERSION ? OptionalLong.empty() : OptionalLong.of(version);
    }

    public Optional<Duration> timeToLive() {
        return Optional.ofNullable(lifetime.after());
    }

    public Optional<Instant> expiry() {
        return Optional.ofNullable(lifetime.at());
    }

    public boolean keepsExpiry() {
        return lifetime.kept();
    }

    public int flags() {
        return flags;
    }

    private Change with(Lifetime newLifetime) {
        require(action != Action.DELETE, "a delete takes no expiry");
        return new Change(action, key, value, version, newLifetime, flags);
    }

    private static void require(boolean holds, String rule) {
        if (!holds) {
            throw new RamjetException(ErrorCode.INVALID_ARGUMENT, rule);
        }
    }
}
