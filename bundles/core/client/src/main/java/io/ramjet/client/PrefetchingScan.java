package io.ramjet.client;

import io.ramjet.api.StoredRecord;
import io.ramjet.rpc.ScanLayout;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/** Walks a table's pages, and asks for each while the one before is being read. One thread uses it. */
final class PrefetchingScan implements Iterator<StoredRecord> {
    private final LongFunction<UserCall<ScanLayout.Page>> fetch;
    private final Function<byte[], Optional<StoredRecord>> read;
    private final Deque<ScanLayout.Item> items = new ArrayDeque<>();
    private @Nullable UserCall<ScanLayout.Page> nextPage;
    private @Nullable StoredRecord next;

    PrefetchingScan(LongFunction<UserCall<ScanLayout.Page>> fetch, Function<byte[], Optional<StoredRecord>> read) {
        this.fetch = fetch;
        this.read = read;
        nextPage = fetch.apply(0);
    }

    @Override
    public boolean hasNext() {
        // State changes only after what can fail, so a scan that is asked again after an error skips nothing.
        while (next == null) {
            ScanLayout.Item item = items.peek();
            if (item != null) {
                next = item.deferred() ? read.apply(item.record().key()).orElse(null) : item.record();
                items.remove();
            } else if (nextPage != null) {
                ScanLayout.Page page = nextPage.await();
                nextPage = page.cursor() == 0 ? null : fetch.apply(page.cursor());
                items.addAll(page.items());
            } else {
                return false;
            }
        }
        return true;
    }

    @Override
    public StoredRecord next() {
        if (!hasNext()) {
            throw new NoSuchElementException();
        }
        StoredRecord record = Objects.requireNonNull(next);
        next = null;
        return record;
    }
}
