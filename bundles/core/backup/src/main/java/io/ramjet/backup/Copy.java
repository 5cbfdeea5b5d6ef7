package io.ramjet.backup;

/** What the master knows of one copy of a segment on another node. Only the loop touches it. */
final class Copy {
    /** The length of a copy that was stored complete, whatever the segment's is. */
    static final int WHOLE = Integer.MAX_VALUE;

    final Target target;
    boolean opened;
    int written;
    int synced;
    /** Whether a call with bytes is under way, or has failed and waits for the next tick. */
    boolean writing;
    /** Whether a call that only fsyncs is. */
    boolean syncing;

    long syncedAtNs;

    Copy(Target target) {
        this.target = target;
    }

    static Copy whole(Target target) {
        Copy copy = new Copy(target);
        copy.opened = true;
        copy.written = WHOLE;
        copy.synced = WHOLE;
        return copy;
    }
}
