package io.ramjet.client.cluster;

import static io.ramjet.client.cluster.FakeCluster.ON_A;
import static io.ramjet.client.cluster.FakeCluster.ON_B;
import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.api.ClientOptions;
import io.ramjet.api.ErrorCode;
import io.ramjet.client.cluster.FakeNode.Attempt;
import io.ramjet.rpc.Frame;
import io.ramjet.rpc.KeyLayout;
import io.ramjet.rpc.Route;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Leases, and what a caller is told of a call that took several attempts. */
class RepeatingTest extends ClientFixture {
    @Test
    void aLeaseIsTakenAtTheFirstChangeRenewedAndClosed() {
        read(ON_A);
        a.takeOne().answer(0);
        assertThat(cluster.leases).isEmpty();

        var sum = increment(ON_A);
        Attempt attempt = a.takeOne();
        cluster.loop.runFor(2000);
        var closed = client.close();
        assertFails(ErrorCode.UNAVAILABLE, "closed", increment(ON_A));
        assertThat(cluster.leases).containsExactly(attempt.route().clientId());
        assertThat(cluster.renewals).isPositive();

        attempt.answer(1);
        resultOf(closed);
        assertThat(sum).isCompletedWithValue(1L);
        assertThat(cluster.leases).isEmpty();
        assertThat(a.openConnections() + b.openConnections()).isZero();
        cluster.loop.runFor(1000);
        assertThat(cluster.loop.hasTasks()).isFalse();
    }

    @Test
    void theMarkStaysAtTheOldestOpenCallAndAnIdleClientSendsIt() {
        increment(ON_B);
        Attempt slow = b.takeOne();
        increment(ON_A);
        a.takeOne().answer(1);
        increment(ON_A);
        Attempt third = a.takeOne();
        third.answer(2);
        assertThat(third.route()).returns(3L, Route::callId).returns(1L, Route::mark);

        slow.answer(1);
        cluster.loop.runFor(150);

        assertThat(List.of(a.polledMark, b.polledMark)).containsExactly(4L, 4L);
    }

    @Test
    void aCallThatTimesOutFreesItsPlaceAndIsAcknowledged() {
        client = clientOf(
                FakeCluster.addressOf("a"),
                ClientOptions.defaults().withWindow(1).withTimeout(Duration.ofSeconds(1)));
        var abandoned = increment(ON_B);
        assertFails(ErrorCode.UNAVAILABLE, "window", increment(ON_A));
        cluster.loop.runFor(1100);
        assertFails(ErrorCode.OUTCOME_UNKNOWN, "did not answer within 1000 ms", abandoned);

        increment(ON_A);

        assertThat(a.takeOne().route().mark()).isEqualTo(2);
    }

    @Test
    void aRetractedReplyAndASilentConnectionAreBothTriedAgain() {
        var sum = increment(ON_A);
        Attempt first = a.takeOne();
        first.refuse(Frame.RETRACTED, ErrorCode.OUTCOME_UNKNOWN);
        Attempt second = a.takeOne();
        cluster.loop.runFor(3000);
        Attempt third = a.takeOne();

        second.answer(666);
        third.reply(Frame.OK | Frame.REPEATED, 1);

        assertThat(List.of(second.identity(), third.identity())).containsOnly(first.identity());
        assertThat(resultOf(sum)).isOne();
    }

    @ParameterizedTest
    @CsvSource({"false, 4, JOURNAL_UNAVAILABLE", "true, 4, OUTCOME_UNKNOWN", "true, 5, JOURNAL_UNAVAILABLE"})
    void aRefusalClaimsNothingOfAnUnansweredAttemptUnlessItIsSaved(boolean lost, int type, ErrorCode told) {
        var sum = increment(ON_A);
        if (lost) {
            a.takeOne();
            a.cut();
        }

        a.takeOne().refuse(type, ErrorCode.JOURNAL_UNAVAILABLE);

        assertFails(told, "scripted", sum);
    }

    @Test
    void aLoneNodeThatGoesOnRetractingIsGivenUpLongBeforeTheTimeout() {
        cluster.giveAllToA();
        var sum = increment(ON_A);

        for (int i = 0; i < 8; i++) {
            a.takeOne().refuse(Frame.RETRACTED, ErrorCode.OUTCOME_UNKNOWN);
        }

        assertFails(ErrorCode.OUTCOME_UNKNOWN, "scripted", sum);
    }

    @Test
    void onlyACallThatHasSurelyNotRunGoesUnderAFreshLease() {
        var doubtful = increment(ON_A);
        a.takeOne();
        a.cut();
        var fresh = increment(ON_A);
        List<Attempt> sent = a.take();
        cluster.leases.clear();
        sent.get(0).refuse(Frame.FORGOTTEN, ErrorCode.UNAVAILABLE);
        sent.get(1).sendBack();

        Attempt again = a.takeOne();
        again.answer(1);

        assertThat(again.route().clientId()).isEqualTo(2);
        assertThat(resultOf(fresh)).isOne();
        assertFails(ErrorCode.OUTCOME_UNKNOWN, "lease ended", doubtful);
    }

    @Test
    void aChangeThatMayHaveRunIsNotRepeatedOnAFlushedTable() {
        var sum = increment(ON_A);
        a.takeOne();
        cluster.tableId = 6;
        cluster.giveAllToA();
        a.cut();

        assertThat(a.take()).isEmpty();
        assertFails(ErrorCode.OUTCOME_UNKNOWN, "flushed", sum);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRepeatedReadCountsOnlyIfTheChangeAfterItHadNotRun(boolean hadRun) {
        var read = read(ON_A);
        increment(ON_A);
        a.take();
        a.cut();
        List<Attempt> again = a.take();

        again.get(0).answer(0);
        again.get(1).reply(hadRun ? Frame.REPEATED : Frame.OK, 1);

        if (hadRun) {
            assertFails(ErrorCode.UNAVAILABLE, "a later change", read);
        } else {
            assertThat(resultOf(read)).isEmpty();
        }
    }

    @Test
    void aLoneNodeThatGrantsNoLeaseGetsChangesAtMostOnceUntilItDoes() {
        cluster.giveAllToA();
        cluster.leaseRefusal = ErrorCode.JOURNAL_UNAVAILABLE;
        var sum = increment(ON_A);
        assertThat(a.takeOne().route().clientId()).isEqualTo(Route.NO_CLIENT);
        a.cut();
        assertFails(ErrorCode.OUTCOME_UNKNOWN, "was lost", sum);

        cluster.leaseRefusal = null;
        increment(ON_A);
        a.takeOne().answer(1);
        cluster.loop.runFor(2000);
        increment(ON_A);

        assertThat(a.takeOne().route().clientId()).isOne();
    }

    @Test
    void inAClusterChangesWaitForALease() {
        cluster.leaseRefusal = ErrorCode.UNAVAILABLE;
        increment(ON_B);
        cluster.loop.runFor(2000);
        assertThat(b.take()).isEmpty();

        cluster.leaseRefusal = null;

        assertThat(b.takeOne().route().clientId()).isOne();
    }

    @Test
    void oneSlowChangeBoundsTheResultsThatOthersLeaveAtTheNodes() {
        ClientLease lease = new ClientLease(true);
        lease.opened(1);
        Supplier<Call<Long>> next = () -> {
            Call<Long> call = new Call<>(
                    "t",
                    KeyLayout.incrementRequest(ON_A, 1),
                    0,
                    Call.Kind.PIPELINED,
                    Ending.of(new CompletableFuture<>()));
            call.tableId = 5;
            return call;
        };
        for (int round = 1; round <= 2; round++) {
            Call<Long> slow = next.get();
            lease.stamp(slow);
            for (Call<Long> quick = next.get(); lease.stamp(quick); quick = next.get()) {
                quick.succeed(1L);
            }
            assertThat(lease.mark()).isEqualTo(slow.callId);

            slow.succeed(1L);
            assertThat(lease.mark()).isEqualTo(1 + round * ClientLease.MAX_UNACKNOWLEDGED);
        }
    }
}
