package io.ramjet.frontend;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.spi.dispatch.DispatchedBatch;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.RejectedExecutionException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class RoutingTest extends FrontendFixture {
    private final Queue<DispatchedBatch> worker = new ArrayDeque<>();

    @BeforeEach
    void routeToTheWorker() {
        route = worker::add;
    }

    @Test
    void aConnectionHasOneRoutedBatchAtATimeAndKeepsItsOrder() throws Exception {
        FakeConnection client = connect();
        client.write("e1\ne2");
        client.write("2\nw3\n");
        client.endInput();
        assertThat(worker).hasSize(1);

        Thread thread = work();
        assertThat(session().lastThread).isSameAs(thread);
        assertThat(client.read()).isEqualTo("1\n");
        work();
        assertThat(client.read()).isEmpty();
        advanceJournalTo(3);
        assertThat(client.read()).isEqualTo("22\n3\n");
        assertThat(client.closed).isTrue();
    }

    @Test
    void theStoreSessionOfAThreadThatHasEndedIsClosed() throws Exception {
        FakeConnection client = connect();
        for (int i = 0; i < 3; i++) {
            client.write("e1\n");
            work();
        }
        assertThat(store.sessions).extracting(session -> session.closed).containsExactly(false, true, true, false);
        frontend.forgetEndedWorkers();
        assertThat(store.sessions).extracting(session -> session.closed).containsExactly(false, true, true, true);
    }

    @Test
    void aSessionIsNeitherRetractedNorClosedWhileAnotherThreadHasIt() throws Exception {
        FakeConnection client = connect();
        client.write("w1\n");
        work();
        client.write("e2\n");
        store.setFailure("disk full");
        loop.run();
        assertThat(client.read()).isEmpty();
        work();
        assertThat(client.read()).isEqualTo("unknown: disk full\n2\n");

        client.write("e3\n");
        client.abort();
        loop.run();
        assertThat(session().closes).isZero();
        work();
        assertThat(session().closes).isOne();
    }

    @Test
    void aBatchThatOutlivesItsLoopClosesTheSession() throws Exception {
        FakeConnection client = connect();
        client.write("e1\n");
        client.abort();
        loop.run();
        loop.stopped = true;
        work();
        assertThat(session().closes).isOne();
    }

    @Test
    void aRoutedBatchThatThrowsOrIsRefusedGetsAnError() throws Exception {
        FakeConnection throwing = connect();
        throwing.write("x\n");
        work();
        route = _ -> {
            throw new RejectedExecutionException("a failure that the test asks for");
        };
        FakeConnection refused = connect();
        refused.write("e1\n");

        assertThat(throwing.read()).startsWith("INTERNAL_ERROR ");
        assertThat(refused.read()).startsWith("INTERNAL_ERROR ");
    }

    @Test
    void aBatchThatTheDispatchDeclinesRunsOnTheLoop() {
        route = _ -> false;
        FakeConnection client = connect();
        client.write("e1\ne2");
        client.write("2\n");
        assertThat(client.read()).isEqualTo("1\n22\n");
    }

    @Test
    void aRequestStaysOnTheLoopUntilItIsWhole() throws Exception {
        FakeConnection client = connect();
        client.write("e1");
        client.write("2");
        assertThat(worker).isEmpty();
        client.write("3\n");
        work();
        assertThat(client.read()).isEqualTo("123\n");
    }

    @Test
    void aPipelineThatOutrunsItsWorkersIsHeldBack() throws Exception {
        FakeConnection client = connect();
        client.keepsText = false;
        String requests = "b70000\n".repeat(100_000);
        int taken = 0;
        for (int batch = 0; batch < 20; batch++) {
            taken += client.write(requests.substring(taken % "b70000\n".length()));
            work();
        }
        client.abort();
        loop.run();
        work();

        assertThat(client.sentBytes).isGreaterThanOrEqualTo(20 * 70_000);
        assertThat(taken).isLessThan(512 << 10);
    }

    private Thread work() throws InterruptedException {
        DispatchedBatch batch = worker.remove();
        Thread thread = Thread.ofPlatform().start(() -> batch.run(null));
        thread.join();
        loop.run();
        return thread;
    }
}
