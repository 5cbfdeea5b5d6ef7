package io.ramjet.pmem.table;

import io.ramjet.api.Limits;
import io.ramjet.spi.Key;
import io.ramjet.spi.engine.WriteBatch;

/**
 * Keeps a batch of removals whole that one transaction cannot hold, without taking space. Its entries are marked,
 * one word decides, and then they are unlinked, so a commit may fall anywhere: the next opening wipes the marks of an
 * undecided batch, or unlinks the rest of a decided one. The writers' lock is held throughout.
 */
final class LongRemoval {
    private static final long NONE = 0;
    private static final long MARKING = 0x676E_696B_7261_6DL;
    private static final long DECIDED = 0x6465_6469_6365_64L;

    private final Parts parts;
    private final Words words;
    private final ChainEditor editor;

    LongRemoval(Parts parts) {
        this.parts = parts;
        words = parts.words;
        editor = new ChainEditor(parts);
    }

    static boolean isPhase(long word) {
        return word == NONE || word == MARKING || word == DECIDED;
    }

    /** The caller may add one word to the deciding transaction. Then it unlinks the keys and calls {@link #end}. */
    void decide(WriteBatch batch) {
        store(Layout.REMOVAL, MARKING);
        for (int i = 0; i < batch.size(); i++) {
            Key key = batch.key(i);
            long place = editor.locate(((Container) batch.table(i)).header(key.slot()), key);
            if (place != 0) {
                store(place, words.load(place) | Chains.MARK);
            }
        }
        words.makeRoom(2);
        words.store(Layout.REMOVAL, DECIDED);
    }

    void end() {
        store(Layout.REMOVAL, NONE);
    }

    /** Settles the batch that a crash cut, if there is one. Its keys are lost, so the whole index is searched. */
    void recover() {
        long phase = words.load(Layout.REMOVAL);
        if (phase == NONE) {
            return;
        }
        try (Longs places = new Longs()) {
            for (Container container : parts.directory.containers()) {
                for (int slot = 0; slot < Limits.SLOTS; slot++) {
                    findMarked(container.header(slot), places);
                    while (places.size() > 0) {
                        settle(container, slot, places.removeLast(), phase);
                    }
                }
            }
        }
        end();
    }

    private void findMarked(long header, Longs places) {
        if (header == 0) {
            return;
        }
        long table = words.load(header + Chains.TABLE);
        for (int bucket = 0; bucket < parts.chains.buckets(table); bucket++) {
            for (long line = Chains.firstLine(table, bucket); line != 0; line = words.load(line + Chains.LINK)) {
                for (long place = line; place < line + Chains.LINK; place += Long.BYTES) {
                    if ((words.load(place) & Chains.MARK) != 0) {
                        places.add(place);
                    }
                }
            }
        }
    }

    private void settle(Container container, int slot, long place, long phase) {
        long entry = words.load(place);
        if (phase == MARKING) {
            store(place, entry & ~Chains.MARK);
            return;
        }
        Key key = new Key();
        parts.chains.readKey(entry, slot, key);
        words.makeRoom(ChainEditor.WORDS);
        editor.unlink(container.cell(slot), slot, editor.locate(container.header(slot), key));
    }

    private void store(long offset, long value) {
        words.makeRoom(1);
        words.store(offset, value);
    }
}
