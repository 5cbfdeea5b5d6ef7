package io.ramjet.protocol.resp.family;

/** The bytes or bits of a string from one place to another, with both ends. */
record Span(long first, long last) {
    static final Span EMPTY = new Span(0, -1);

    /** Negative places count from the end, and places outside the string move to its nearer end. */
    static Span within(long length, long start, long end) {
        long first = Math.max(0, start < 0 ? length + start : start);
        long last = Math.max(0, end < 0 ? length + end : end);
        return new Span(first, Math.min(last, length - 1));
    }

    /** Whether two places that count from the end are in the wrong order, even if both lie before the string. */
    static boolean isBackward(long start, long end) {
        return start < 0 && end < start;
    }

    boolean isEmpty() {
        return first > last;
    }
}
