package io.ramjet.engine.log;

import io.ramjet.memory.Epochs;
import io.ramjet.spi.engine.EngineContext;
import io.ramjet.spi.engine.KeyHasher;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** The parts that an engine's sessions, tables and cleaners share. */
final class Log {
    final Epochs epochs = new Epochs();
    final Tables tables = new Tables();
    final Bell bell = new Bell();
    final Room room = new Room(bell);
    /** Every head in use, so that the cleaner can seal those that lie idle. */
    final List<Head> heads = new CopyOnWriteArrayList<>();

    final KeyHasher hasher;
    final Geometry geometry;
    final LiveAccount account;
    final Segments segments;
    final Pool pool;
    final SlotIndex index;
    final IndexShaper shaper;
    /** Index pages grow seldom, so all sessions take them from one head, under its monitor. */
    final Head indexHead;

    Log(EngineContext context, boolean poison) {
        hasher = context.hasher();
        geometry = Geometry.of(context.memory().limitBytes(), context.threads());
        account = new LiveAccount(geometry.liveLimitBytes());
        segments = new Segments(geometry);
        pool = new Pool(context.memory(), geometry, segments, epochs, room, poison);
        index = new SlotIndex(segments.base());
        shaper = new IndexShaper(geometry, segments, pool, index, hasher);
        indexHead = openHead(Head.Role.INDEX);
    }

    Head openHead(Head.Role role) {
        Head head = new Head(segments, pool, bell, role);
        heads.add(head);
        return head;
    }

    /** Turns a record that the index no longer holds into garbage. The caller is inside an epoch. */
    void discard(long record) {
        long header = Records.header(record);
        if (Records.isExternal(header)) {
            pool.retireBlob(Records.key(record, header), Records.payloadBytes(record, header));
            bell.ring();
        }
        int size = Records.size(record, header);
        Records.markDead(record, header);
        segments.debit(record, size);
    }

    /** What the budget would have left if this engine held no garbage and no free space. */
    long headroomBytes() {
        return pool.capacityBytes() - account.liveBytes();
    }
}
