package io.ramjet.engine.log;

import io.ramjet.spi.Key;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.RecordVisitor;
import io.ramjet.spi.engine.EngineSession;
import io.ramjet.spi.engine.KeyHasher;

/** Visits the records of a slot by ranges of hash prefixes. A page that a cleaner replaces meanwhile holds. */
final class SlotScanner {
    private final KeyHasher hasher;
    private final RecordRun run;
    private final Key key = new Key();
    private final RecordView view = new RecordView();

    SlotScanner(Log log) {
        hasher = log.hasher;
        run = new RecordRun(log.index);
    }

    long scan(LogTable table, int slotNumber, long fromPrefix, int limit, RecordVisitor visitor) {
        long slot = table.slot(slotNumber);
        long root = slot == 0 ? 0 : Slots.root(slot);
        if (root == 0) {
            return EngineSession.END_OF_SLOT;
        }
        long prefix = fromPrefix;
        int left = Math.max(1, limit);
        while (left > 0 && prefix < EngineSession.END_OF_SLOT) {
            long page = Directory.page(root, prefix << Integer.SIZE);
            long end = pickEnd(page, prefix, left);
            left -= visitRange(page, slotNumber, prefix, end, visitor);
            prefix = end;
        }
        return prefix;
    }

    /** The first prefix whose home lies beyond the buckets that hold about so many records. */
    private static long pickEnd(long page, long fromPrefix, int records) {
        int buckets = IndexPage.buckets(page);
        int number = IndexPage.home(page, fromPrefix << Integer.SIZE);
        for (int seen = 0; seen < records && number < buckets; number++) {
            seen += Long.bitCount(IndexPage.used(IndexPage.control(IndexPage.bucket(page, number))));
        }
        int homesLeft = (1 << IndexPage.HOME_BITS) - Math.ceilDiv(number << IndexPage.HOME_BITS, buckets);
        int prefixBitsPerHome = IndexPage.MAX_DEPTH - IndexPage.depth(page);
        return IndexPage.endPrefix(page, fromPrefix) - ((long) homesLeft << prefixBitsPerHome);
    }

    private int visitRange(long page, int slotNumber, long fromPrefix, long toPrefix, RecordVisitor visitor) {
        int number = IndexPage.home(page, fromPrefix << Integer.SIZE);
        int homes = IndexPage.home(page, (toPrefix - 1) << Integer.SIZE) - number + 1;
        int visited = 0;
        boolean more = true;
        for (int seen = 1; more; seen++) {
            long bucket = IndexPage.bucket(page, number);
            run.addBucket(bucket, fromPrefix, toPrefix);
            more = seen < homes || (seen < IndexPage.buckets(page) && IndexPage.wasPassed(IndexPage.control(bucket)));
            if (run.isFull() || !more) {
                visited += visitRun(slotNumber, fromPrefix, toPrefix, visitor);
            }
            number = IndexPage.next(page, number);
        }
        return visited;
    }

    private int visitRun(int slotNumber, long fromPrefix, long toPrefix, RecordVisitor visitor) {
        int visited = 0;
        int count = run.load();
        for (int i = 0; i < count; i++) {
            long record = run.record(i);
            long header = Records.header(record);
            long address = Records.key(record, header);
            int length = Records.keyLength(record, header);
            long hash = hasher.hash(address, length);
            long prefix = hash >>> Integer.SIZE;
            if (prefix >= fromPrefix && prefix < toPrefix) {
                key.set(address, length, slotNumber, hash);
                Records.read(record, view);
                visitor.visit(key, view);
                visited++;
            }
        }
        return visited;
    }
}
