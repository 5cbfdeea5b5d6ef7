package io.ramjet.spi.dispatch;

/** Work that scans, cut into slices of about a millisecond so that it yields to requests. */
@FunctionalInterface
public interface BackgroundWork {
    /** Runs one slice, and returns the nanoseconds until the next is due. */
    long runSlice();
}
