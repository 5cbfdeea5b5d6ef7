package io.ramjet.dispatch.partitioned;

import io.ramjet.crew.Policy;
import io.ramjet.spi.Partitions;
import io.ramjet.spi.dispatch.DispatchedBatch;
import io.ramjet.spi.dispatch.Sieve;
import java.util.Arrays;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import org.jctools.queues.atomic.MpscAtomicArrayQueue;
import org.jspecify.annotations.Nullable;

/**
 * Sends a batch to the owner of its first key's partition. The owner runs requests for as long as they are its own,
 * and then passes the batch to the owner of the next.
 */
public final class PartitionOwners implements Policy {
    private final Bell bell;
    private final int partitions;
    private final Owner[] owners;
    private final AtomicInteger turn = new AtomicInteger();
    private final LongAdder handovers = new LongAdder();

    public PartitionOwners(int workers, Bell bell) {
        this.bell = bell;
        partitions = Partitions.countFor(workers);
        owners = new Owner[workers];
        Arrays.setAll(owners, Owner::new);
    }

    @Override
    public void submit(DispatchedBatch batch) {
        int slot = batch.firstSlot();
        boolean anybodys = slot == DispatchedBatch.NO_SLOT;
        send(anybodys ? Math.floorMod(turn.getAndIncrement(), owners.length) : ownerOf(slot), batch);
    }

    @Override
    public @Nullable DispatchedBatch next(int worker) {
        return owners[worker].queue.poll();
    }

    @Override
    public boolean run(int worker, DispatchedBatch batch) {
        Owner owner = owners[worker];
        if (batch.run(owner)) {
            return true;
        }
        handovers.increment();
        send(owner.successor, batch);
        return false;
    }

    @Override
    public Map<String, Long> statistics() {
        return Map.of("partitions", (long) partitions, "handovers", handovers.sum());
    }

    private int ownerOf(int slot) {
        return Partitions.of(slot, partitions) % owners.length;
    }

    private void send(int worker, DispatchedBatch batch) {
        owners[worker].queue.add(batch);
        bell.ring(worker);
    }

    private final class Owner implements Sieve {
        private final int number;
        private final Queue<DispatchedBatch> queue = new MpscAtomicArrayQueue<>(MAX_BATCHES);
        // The owner of the request that was last turned down.
        private int successor;

        Owner(int number) {
            this.number = number;
        }

        @Override
        public boolean needsValueSizes() {
            return false;
        }

        @Override
        public boolean keeps(int slot, long sizeBytes) {
            int rightful = slot == DispatchedBatch.NO_SLOT ? number : ownerOf(slot);
            if (rightful != number) {
                successor = rightful;
            }
            return rightful == number;
        }
    }
}
