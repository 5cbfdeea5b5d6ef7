package io.ramjet.client.cluster;

import io.ramjet.api.StoredRecord;
import io.ramjet.rpc.KeyLayout;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** A read of keys that have several owners: one call for each, and their records put back in the order of the keys. */
final class SplitRead<T> {
    private final Call<T> whole;
    private final List<byte[]> keys;
    private final Function<List<Optional<StoredRecord>>, T> join;
    private final List<Optional<StoredRecord>> records;
    private int missing;

    SplitRead(Call<T> whole, List<byte[]> keys, Function<List<Optional<StoredRecord>>, T> join) {
        this.whole = whole;
        this.keys = keys;
        this.join = join;
        records = new ArrayList<>(Collections.nCopies(keys.size(), Optional.empty()));
        missing = keys.size();
    }

    /** The call for the keys at these places. It takes the whole read's turn. */
    Call<?> part(List<Integer> places) {
        Call<List<Optional<StoredRecord>>> part = new Call<>(
                whole.table,
                KeyLayout.multiReadRequest(places.stream().map(keys::get).toList()),
                whole.deadlineNs,
                whole.kind,
                Ending.of(found -> take(places, found), whole::fail));
        part.sequence = whole.sequence;
        part.laterChange = whole.laterChange;
        return part;
    }

    private void take(List<Integer> places, List<Optional<StoredRecord>> found) {
        for (int i = 0; i < places.size(); i++) {
            records.set(places.get(i), found.get(i));
        }
        missing -= places.size();
        if (missing == 0) {
            whole.succeed(join.apply(Collections.unmodifiableList(records)));
        }
    }
}
