package io.ramjet.frontend;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.spi.dispatch.DispatchedBatch;
import io.ramjet.spi.dispatch.Sieve;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HoldingTest extends FrontendFixture {
    @Test
    void repliesWaitForTheJournalInOrderWhileLaterBatchesRun() {
        FakeConnection client = connect();
        FakeConnection reader = connect();
        List.of("w1\n", "e7\n", "w2\n", "w3\n").forEach(client::write);
        reader.write("e9\n");
        assertThat(session().requests).isEqualTo(4);
        assertThat(client.read()).isEmpty();
        assertThat(reader.read()).isEqualTo("9\n");

        advanceJournalTo(2);
        assertThat(client.read()).isEqualTo("1\n7\n2\n");
        assertThat(client.sends).isOne();
        advanceJournalTo(3);
        assertThat(client.read()).isEqualTo("3\n");
    }

    @Test
    void anAdvanceJustBeforeTheWatchIsArmedIsNotMissed() {
        FakeConnection client = connect();
        store.beforeArming = () -> store.advanceTo(1);
        client.write("w1\n");
        assertThat(client.read()).isEqualTo("1\n");
    }

    @Test
    void aConnectionStopsRunningBatchesAtTheLimitOfHeldOnes() {
        FakeConnection client = connect();
        for (int i = 0; i < HeldBatches.LIMIT + 50; i++) {
            client.write("w1\n");
        }
        loop.passMs(10 * TIMEOUT_MS);
        assertThat(session().requests).isEqualTo(HeldBatches.LIMIT);

        advanceJournalTo(1);
        assertThat(client.read()).isEqualTo("1\n".repeat(HeldBatches.LIMIT + 50));
    }

    @Test
    void aStuckJournalTurnsExactlyTheRepliesThatDoNotPassIntoErrors() {
        FakeConnection client = connect();
        List.of("w1\n", "w2\nw2\n", "e7\n", "w3\n").forEach(client::write);
        store.advanceTo(1);
        store.setFailure("disk full");
        loop.run();
        assertThat(client.read()).isEqualTo("1\nunknown: disk full\nunknown: disk full\n7\nunknown: disk full\n");

        client.write("w4\n");
        client.write("e8\n");
        assertThat(client.read()).isEqualTo("unknown: disk full\n8\n");

        store.setFailure(null);
        client.write("w5\n");
        advanceJournalTo(5);
        assertThat(client.read()).isEqualTo("5\n");
    }

    @Test
    void retractionKeepsEarlierRepliesThatThePeerHasNotRead() {
        FakeConnection client = connect();
        client.window = 0;
        client.write("e1\n");
        client.write("w2\n");
        store.setFailure("disk full");
        loop.run();
        client.widenWindow(MIB);
        assertThat(client.read()).isEqualTo("1\nunknown: disk full\n");
    }

    @Test
    void aReplyWaitsForWhatItsRequestWroteBeforeItWasSuspended() {
        FakeConnection client = connect();
        client.write("s1\n");
        protocol.pending.complete(null);
        loop.run();
        assertThat(client.read()).isEmpty();
        advanceJournalTo(1);
        assertThat(client.read()).isEqualTo("1\n");
    }

    @Test
    void aReplyIsRetractedIfTheJournalFailedUnderTheFirstHalfOfItsRequest() {
        FakeConnection client = connect();
        client.write("s1\n");
        store.setFailure("disk full");
        loop.run();
        store.setFailure(null);
        protocol.pending.complete(null);
        loop.run();
        client.write("e2\n");
        assertThat(client.read()).isEqualTo("unknown: disk full\n2\n");
    }

    @Test
    void aDoubtDoesNotPassOnToTheNextSuspendedRequest() {
        FakeConnection client = connect();
        client.write("s1\nl2\n");
        store.setFailure("disk full");
        loop.run();
        store.setFailure(null);
        protocol.pending.complete(null);
        loop.run();
        protocol.later.complete(null);
        loop.run();
        assertThat(client.read()).isEqualTo("unknown: disk full\n2\n");
    }

    @Test
    void aSessionThatFailsToRetractNeverHasItsRepliesSent() {
        FakeConnection client = connect();
        protocol.failsToRetract = true;
        client.write("w1\n");
        store.setFailure("disk full");
        loop.run();
        assertThat(client.read()).isEmpty();
        assertThat(client.aborted).isTrue();
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3, 4, 5, 6})
    void anyInterleavingGivesEveryReplyInOrderAndNoneEarly(long seed) {
        Random random = new Random(seed);
        FakeConnection client = connect();
        Queue<DispatchedBatch> worker = new ArrayDeque<>();
        StringBuilder unsent = new StringBuilder();
        StringBuilder expected = new StringBuilder();
        List<Integer> replyStartByTicket = new ArrayList<>(List.of(0));
        int durable = 0;
        for (int step = 0; step < 4000 || client.sentBytes < expected.length(); step++) {
            assertThat(step).isLessThan(100_000);
            switch (random.nextInt(step < 4000 ? 0 : 2, 7)) {
                case 0 -> {
                    unsent.append("w").append(replyStartByTicket.size()).append('\n');
                    replyStartByTicket.add(expected.length());
                    expected.append(replyStartByTicket.size() - 1).append('\n');
                }
                case 1 -> {
                    int bytes = 1 + random.nextInt(random.nextInt(100) == 0 ? 3 * MIB : 2000);
                    unsent.append("b").append(bytes).append('\n');
                    expected.repeat('.', bytes - 1).append('\n');
                }
                case 2 -> unsent.delete(0, client.write(unsent.substring(0, random.nextInt(unsent.length() + 1))));
                case 3 -> {
                    durable = random.nextInt(durable, replyStartByTicket.size());
                    advanceJournalTo(durable);
                }
                case 4 -> client.widenWindow(1 + random.nextInt(100_000));
                case 5 -> route = random.nextBoolean() ? worker::add : null;
                default -> {
                    if (!worker.isEmpty() && worker.peek().run(random.nextBoolean() ? new Fickle(random) : null)) {
                        worker.remove();
                    }
                    loop.run();
                }
            }
            if (durable + 1 < replyStartByTicket.size()) {
                assertThat(client.sentBytes).isLessThanOrEqualTo(replyStartByTicket.get(durable + 1));
            }
        }
        assertThat(client.read().contentEquals(expected)).isTrue();
        // The last piece counts as buffered for as long as the connection is not writable.
        client.widenWindow(MIB);
        while (!worker.isEmpty()) {
            worker.remove().run(null);
            loop.run();
        }
        assertThat(figure("buffered_bytes")).isZero();
    }

    private record Fickle(Random random) implements Sieve {
        @Override
        public boolean needsValueSizes() {
            return false;
        }

        @Override
        public boolean keeps(int slot, long sizeBytes) {
            return random.nextInt(4) > 0;
        }
    }
}
