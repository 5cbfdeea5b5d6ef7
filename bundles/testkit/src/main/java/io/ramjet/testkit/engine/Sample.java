package io.ramjet.testkit.engine;

import io.ramjet.spi.RecordView;

/** A record on the heap. The bytes of its value follow from its key and its version, so any reader can check them. */
public record Sample(long version, int length, long expiryMs, int flags, int kind) {
    public static Sample of(long version, int length) {
        return new Sample(version, length, RecordView.NEVER, 0, RecordView.STRING);
    }
}
