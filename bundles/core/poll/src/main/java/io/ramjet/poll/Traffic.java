package io.ramjet.poll;

import io.ramjet.spi.transport.Connection;
import io.ramjet.spi.transport.Receiver;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;

/** Counts a transport's connections and what they deliver. Any thread may read it. */
public final class Traffic {
    private final Set<Counted> open = ConcurrentHashMap.newKeySet();
    private final AtomicLong closedBytes = new AtomicLong();

    Traffic() {}

    /** Those that are open now. */
    public int connections() {
        return open.size();
    }

    /** Over all connections, the closed ones too. */
    public long receivedBytes() {
        return closedBytes.get()
                + open.stream().mapToLong(counted -> counted.bytes.get()).sum();
    }

    Function<Connection, Receiver> counting(Function<Connection, Receiver> factory) {
        return connection -> {
            Counted counted = new Counted(factory.apply(connection));
            open.add(counted);
            return counted;
        };
    }

    private final class Counted implements Receiver {
        private final Receiver receiver;
        // Only the connection's loop writes it, so it needs no atomic step.
        private final AtomicLong bytes = new AtomicLong();

        Counted(Receiver receiver) {
            this.receiver = receiver;
        }

        @Override
        public void onReceive(long address, int length) {
            bytes.setOpaque(bytes.getPlain() + length);
            receiver.onReceive(address, length);
        }

        @Override
        public void onWritable() {
            receiver.onWritable();
        }

        @Override
        public void onEndOfInput() {
            receiver.onEndOfInput();
        }

        @Override
        public void onClose() {
            open.remove(this);
            closedBytes.addAndGet(bytes.get());
            receiver.onClose();
        }
    }
}
