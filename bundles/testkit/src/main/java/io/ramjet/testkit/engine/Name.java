package io.ramjet.testkit.engine;

import io.ramjet.api.Limits;

/** A key on the heap. Each character of the text is one byte. */
public record Name(String text, int slot) {
    /** A 16-byte key in a slot that its number picks. */
    public static Name of(int number) {
        return inSlot(number, ((number * 0x9E37_79B9) >>> 8) % Limits.SLOTS);
    }

    public static Name inSlot(int number, int slot) {
        return new Name("key" + (1_000_000_000_000L + number), slot);
    }
}
