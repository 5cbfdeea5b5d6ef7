package io.ramjet.frontend;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.spi.dispatch.DispatchedBatch;
import io.ramjet.spi.dispatch.Sieve;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Batches that pass between an owner of the even requests and an owner of the odd ones. */
class JourneyTest extends FrontendFixture {
    private final Queue<DispatchedBatch> offered = new ArrayDeque<>();
    private final List<Integer> requestsOfLegs = new ArrayList<>();
    private int questions;

    @BeforeEach
    void takeEveryBatch() {
        route = offered::add;
    }

    @Test
    void eachLegRunsWhatItsSieveKeepsAndTheRepliesLeaveTogetherInOrder() {
        FakeConnection client = connect();
        client.write("e1\ne3\ne2\ne5\ne7\ne9\ne4\ne1");
        travel();

        assertThat(requestsOfLegs).containsExactly(2, 1, 3, 1);
        assertThat(questions).as("one for each whole request").isEqualTo(7);
        assertThat(client.read()).isEqualTo("1\n3\n2\n5\n7\n9\n4\n");
        client.write("1\n");
        travel();
        assertThat(client.read()).isEqualTo("11\n");
    }

    @Test
    void repliesWaitForTheTicketOfEveryLeg() {
        FakeConnection client = connect();
        client.write("w3\nw8\nw5\ne2\n");
        travel();
        advanceJournalTo(7);
        assertThat(client.read()).isEmpty();
        advanceJournalTo(8);
        assertThat(client.read()).isEqualTo("3\n8\n5\n2\n");
    }

    @Test
    void aJournalThatFailsUnderAnEarlierLegRetractsTheBatchAndNoMore() {
        FakeConnection client = connect();
        client.write("w3\ne2\n");
        travel();
        store.setFailure("disk full");
        loop.run();
        assertThat(client.read()).isEqualTo("unknown: disk full\n".repeat(2));
        client.write("e4\n");
        travel();
        assertThat(client.read()).isEqualTo("4\n");
    }

    @Test
    void aBatchWithTooManyTicketsIsCutAndItsRestFollows() {
        FakeConnection client = connect();
        client.write("w1\nw2\n".repeat(Journey.MAX_TICKETS));
        travel();
        advanceJournalTo(2);
        assertThat(client.read()).isEqualTo("1\n2\n".repeat(Journey.MAX_TICKETS));
        assertThat(figure("batches")).isEqualTo(2);
    }

    @Test
    void aSuspensionOrACloseEndsTheJourney() {
        FakeConnection client = connect();
        client.write("e1\nl2\ne3\nq4\ne5\n");
        travel();
        assertThat(client.read()).isEqualTo("1\n");
        protocol.later.complete(null);
        loop.run();
        travel();
        assertThat(client.read()).isEqualTo("2\n3\n");
        assertThat(client.closed).isTrue();
    }

    @Test
    void aPreviewThatIsWrongAboutARequestsEndLosesNothing() {
        FakeConnection client = connect();
        client.write("e1\nm3\ne2\ne5\n");
        travel();
        assertThat(client.read()).isEqualTo("1\n3\n2\n5\n");
    }

    private void travel() {
        for (DispatchedBatch batch = offered.poll(); batch != null; batch = offered.poll()) {
            boolean ended = false;
            for (int owner = batch.firstSlot(); !ended; owner = 1 - owner) {
                int before = session().requests;
                ended = batch.run(keeping(owner));
                requestsOfLegs.add(session().requests - before);
            }
            loop.run();
        }
    }

    private Sieve keeping(int ownSlot) {
        return new Sieve() {
            @Override
            public boolean needsValueSizes() {
                return false;
            }

            @Override
            public boolean keeps(int slot, long sizeBytes) {
                questions++;
                return slot == ownSlot;
            }
        };
    }
}
