package io.ramjet.engine.log;

/** Where one session, or the cleaner, gets blocks for index pages and directories. */
final class IndexSpace {
    private final Head head;
    private final Pool pool;
    private final int inlineBytes;
    private long requestedBytes;

    IndexSpace(Log log, Head head) {
        this.head = head;
        pool = log.pool;
        inlineBytes = log.geometry.inlineBytes();
    }

    /** Returns a block with undefined contents, aligned to a bucket, or zero. */
    long allocate(int bytes) {
        requestedBytes += bytes;
        if (bytes > inlineBytes) {
            return pool.takeBlob(bytes);
        }
        synchronized (head) {
            long block = head.allocate(bytes);
            head.park();
            return block;
        }
    }

    /** The sum of all requests, granted or not. */
    long requestedBytes() {
        return requestedBytes;
    }
}
