package io.ramjet.memory;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class EpochsTest {
    private final Epochs epochs = new Epochs();

    @Test
    void aStampWaitsForTheReadersThatEnteredBeforeIt() {
        Epochs.Reader early = epochs.register();
        Epochs.Reader late = epochs.register();
        early.enter();
        long stamp = epochs.stamp();
        late.enter();
        assertThat(epochs.oldestInUse()).isLessThanOrEqualTo(stamp);
        early.exit();
        assertThat(epochs.oldestInUse()).isGreaterThan(stamp);
    }

    @Test
    void anIdleOrClosedReaderHoldsNothing() {
        epochs.register();
        Epochs.Reader closed = epochs.register();
        closed.enter();
        closed.close();
        long stamp = epochs.stamp();
        assertThat(epochs.oldestInUse()).isGreaterThan(stamp);
    }
}
