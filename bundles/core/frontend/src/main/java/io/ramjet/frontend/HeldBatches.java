package io.ramjet.frontend;

/** A ring of the batches whose replies wait for the journal, oldest first. It keeps tickets and lengths, not bytes. */
final class HeldBatches {
    /** A connection runs no further batch while this many wait. */
    static final int LIMIT = 256;

    private static final long[] NONE = {};
    private static final int FIRST_CAPACITY = 2;
    private static final Kind[] KINDS = Kind.values();

    // Two words a batch: the ticket, then the kind above the length.
    private long[] words = NONE;
    private int head;
    private int count;

    int count() {
        return count;
    }

    void add(long ticket, int length, Kind kind) {
        if (2 * count == words.length) {
            grow();
        }
        int at = (head + 2 * count++) & (words.length - 1);
        words[at] = ticket;
        words[at + 1] = (long) kind.ordinal() << Integer.SIZE | length;
    }

    long firstTicket() {
        return words[head];
    }

    Kind firstKind() {
        return KINDS[(int) (words[head + 1] >>> Integer.SIZE)];
    }

    /** Returns the length of the oldest batch's replies. */
    int removeFirst() {
        int length = (int) words[head + 1];
        head = (head + 2) & (words.length - 1);
        count--;
        return length;
    }

    void clear() {
        count = 0;
    }

    private void grow() {
        long[] grown = new long[Math.max(2 * FIRST_CAPACITY, 2 * words.length)];
        System.arraycopy(words, head, grown, 0, words.length - head);
        System.arraycopy(words, 0, grown, words.length - head, head);
        words = grown;
        head = 0;
    }

    enum Kind {
        /** Every request that the batch touched has its reply. */
        FINISHED,
        /** A request is half done, so the batch's ticket also stands for a reply that is yet to be written. */
        SUSPENDED,
        /** The frontend's own error, which is never retracted. */
        FAREWELL
    }
}
