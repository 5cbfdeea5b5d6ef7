package io.ramjet.spi;

/** Time, as an argument, so that tests can supply their own. Any thread may call it. */
public interface Clock {
    Clock SYSTEM = new Clock() {
        @Override
        public long wallMs() {
            return System.currentTimeMillis();
        }

        @Override
        public long monotonicNs() {
            return System.nanoTime();
        }
    };

    /** Milliseconds since 1970, for expiries. It may jump. */
    long wallMs();

    /** Nanoseconds since an arbitrary moment, for intervals. */
    long monotonicNs();
}
