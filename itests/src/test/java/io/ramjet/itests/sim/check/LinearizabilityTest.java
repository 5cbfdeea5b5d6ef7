package io.ramjet.itests.sim.check;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Random;
import java.util.function.LongPredicate;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class LinearizabilityTest {
    private static final long ANY = Write.Edit.ANY;
    private static final long NEVER = Call.NEVER;

    @Test
    void aReadBesideAWriteSeesEitherValue() {
        assertExplained(write(0, 1, 5, 1), write(2, 9, 6, 2), read(3, 4, 5, 1), read(5, 6, 6, 2));
    }

    @Test
    void aStaleReadIsFound() {
        assertLastIsUnexplained(write(0, 1, 5, 1), write(2, 3, 6, 2), read(4, 5, 5, 1));
    }

    @Test
    void aValueThatWasSeenDoesNotGoBack() {
        assertLastIsUnexplained(write(0, 1, 5, 1), openWrite(2, 6), read(3, 4, 6, 2), read(5, 6, 5, 1));
    }

    @Test
    void aLostWriteIsFound() {
        assertLastIsUnexplained(write(0, 1, 5, 1), read(2, 3, 0, 0));
    }

    @Test
    void aRevivedKeyIsFound() {
        assertExplained(write(0, 1, 5, 1), write(2, 3, 0, 1), read(4, 5, 0, 0));
        assertLastIsUnexplained(write(0, 1, 5, 1), write(2, 3, 0, 1), read(4, 5, 5, 1));
    }

    @Test
    void aValueThatNoCallWroteIsFound() {
        assertLastIsUnexplained(openWrite(0, 5), read(2, 3, 6, 1));
    }

    @Test
    void anUnknownOutcomeTakesEffectLateOrNeverButNotEarlyOrTwice() {
        assertExplained(openWrite(0, 5), write(1, 2, 6, 1), read(3, 4, 6, 1), read(5, 6, 5, 2));
        assertExplained(openWrite(0, 5), read(3, 4, 0, 0));
        assertLastIsUnexplained(openWrite(3, 5), read(1, 2, 5, 1));
        assertLastIsUnexplained(openWrite(0, 5), read(1, 2, 5, 1), write(3, 4, 6, 2), read(5, 6, 5, 3));
    }

    @Test
    void anIncrementThatRanTwiceIsFound() {
        Call open = new Call("c", 0, NEVER, new Increment(0, 10, OptionalLong.empty()));
        assertExplained(open, increment(1, 2, 1, 11));
        assertLastIsUnexplained(open, increment(1, 2, 1, 21));
        assertLastIsUnexplained(increment(0, 1, 3, 3), read(2, 3, 6, 2));
    }

    @Test
    void aVersionNeverComesAgainAndNeverChangesByItself() {
        assertLastIsUnexplained(write(0, 1, 5, 7), write(2, 3, 0, 7), write(4, 5, 6, 7));
        assertLastIsUnexplained(increment(0, 1, 3, 3), read(2, 3, 3, 7), read(4, 5, 3, 8));
    }

    @Test
    void onlyOneOfTwoConditionalWritesWins() {
        Call first = write(0, 1, 5, 1);
        assertExplained(first, conditional(2, 5, 6, 1, true, 2), conditional(3, 6, 7, 1, false, 2));
        assertLastIsUnexplained(first, conditional(2, 5, 6, 1, true, 2), conditional(3, 6, 7, 1, true, 3));
    }

    @Test
    void aConditionalWriteThatFailsAgainstItselfOrForNoReasonIsFound() {
        assertLastIsUnexplained(write(0, 1, 5, 1), conditional(2, 3, 6, 1, false, 2));
        assertLastIsUnexplained(write(0, 1, 5, 1), conditional(2, 3, 6, 1, false, 1));
    }

    @Test
    void halfOfAnAtomicWriteIsFound() {
        Call both = new Call(
                "c", 0, NEVER, new Write(List.of(new Write.Edit(0, 5, ANY, false), new Write.Edit(1, 6, ANY, false))));
        assertExplained(both, new Call("c", 1, 2, new Read(List.of(new Read.Seen(0, 5, 1), new Read.Seen(1, 6, 2)))));
        assertLastIsUnexplained(both, read(1, 2, 5, 1), new Call("c", 3, 4, new Read(List.of(new Read.Seen(1, 0, 0)))));
    }

    @Test
    void anExpiredRecordStaysGone() {
        Call expiring = new Call("c", 0, 1, new Write(List.of(new Write.Edit(0, 5, ANY, true)), true, List.of(1L)));
        assertExplained(expiring, read(2, 3, 5, 1), read(4, 5, 0, 0));
        assertLastIsUnexplained(expiring, read(2, 3, 0, 0), read(4, 5, 5, 1));
    }

    @Test
    void aFlushEmptiesTheKeys() {
        assertExplained(new Call("c", 0, 9, new Flush()), write(1, 2, 5, 1), read(3, 4, 0, 0));
        assertLastIsUnexplained(write(0, 1, 5, 1), new Call("c", 2, 3, new Flush()), read(4, 5, 5, 1));
    }

    @Test
    void aPowerCutLosesOnlyASuffixThatWasNotYetSafe() {
        List<Call> history = List.of(
                increment(0, 1, 1, 1),
                increment(4, 5, 10, 11),
                increment(6, 7, 100, 111),
                increment(8, 20, 1000, 1001));
        LongPredicate allowed = sum -> check(Rollback.allowing(history, 3, 9, read(30, 31, sum, sum == 0 ? 0 : 9)))
                .isEmpty();
        assertThat(LongStream.of(1, 11, 111, 1001, 1111)).allMatch(allowed::test);
        assertThat(LongStream.of(0, 10, 101, 1101)).noneMatch(allowed::test);
    }

    @Test
    void theSearchAgreesWithTryingEveryOrder() {
        Random random = new Random(1);
        int explained = 0;
        for (int round = 0; round < 2000; round++) {
            List<Call> history = Stream.generate(() -> randomCall(random))
                    .limit(1 + random.nextInt(6))
                    .toList();
            boolean expected = hasOrder(Keys.empty(2), history);
            assertThat(check(history).isEmpty()).as("%s", history).isEqualTo(expected);
            explained += expected ? 1 : 0;
        }
        assertThat(explained).isBetween(200, 1800);
    }

    private static boolean hasOrder(Keys keys, List<Call> rest) {
        for (int i = 0; i < rest.size(); i++) {
            List<Call> others = new ArrayList<>(rest);
            Call next = others.remove(i);
            if (others.stream().allMatch(other -> other.endNs() >= next.startNs())
                    && next.effect().apply(keys).stream().anyMatch(after -> hasOrder(after, others))) {
                return true;
            }
        }
        return rest.stream().noneMatch(Call::isAnswered);
    }

    private static Call randomCall(Random random) {
        long start = random.nextInt(6);
        long end = start + random.nextInt(6);
        long value = random.nextInt(3);
        long version = value == 0 ? 0 : 1 + random.nextInt(3);
        Call call =
                switch (random.nextInt(5)) {
                    case 0 -> read(start, end, value, version);
                    case 1 -> increment(start, end, 1, value + 1);
                    case 2 -> new Call("c", start, end, new Flush());
                    case 3 -> new Call("c", start, end, new Write(List.of(new Write.Edit(0, value, ANY, true))));
                    default -> write(start, end, value, version);
                };
        return random.nextInt(3) == 0 ? call.unanswered().orElse(call) : call;
    }

    private static void assertExplained(Call... history) {
        assertThat(check(List.of(history))).isEmpty();
    }

    private static void assertLastIsUnexplained(Call... history) {
        assertThat(check(List.of(history))).contains(history[history.length - 1]);
    }

    private static Optional<Call> check(List<Call> history) {
        return Linearizability.firstUnexplained(Keys.empty(2), history);
    }

    private static Call read(long start, long end, long value, long version) {
        return new Call("c", start, end, new Read(List.of(new Read.Seen(0, value, version))));
    }

    private static Call write(long start, long end, long value, long version) {
        return conditional(start, end, value, ANY, true, version);
    }

    private static Call openWrite(long start, long value) {
        return new Call("c", start, NEVER, new Write(List.of(new Write.Edit(0, value, ANY, false))));
    }

    private static Call conditional(long start, long end, long value, long required, boolean applied, long version) {
        return new Call(
                "c",
                start,
                end,
                new Write(List.of(new Write.Edit(0, value, required, false)), applied, List.of(version)));
    }

    private static Call increment(long start, long end, long amount, long sum) {
        return new Call("c", start, end, new Increment(0, amount, OptionalLong.of(sum)));
    }
}
