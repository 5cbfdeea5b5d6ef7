package io.ramjet.itests.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.master.export.Exports;
import io.ramjet.master.export.Quarantine;
import io.ramjet.spi.Clock;
import org.junit.jupiter.api.Test;

class QuarantineTest implements Clock {
    private long nowNs;

    @Override
    public long wallMs() {
        return 0;
    }

    @Override
    public long monotonicNs() {
        return nowNs;
    }

    // Only the review tells a lone master that it needs no lease.
    @Test
    void theReviewReportsTheEndOnceThoughALeaseCameFirst() {
        Quarantine quarantine = new Quarantine(this, () -> true);
        nowNs = Exports.MAX_LEASE_NS - 1;
        assertThat(quarantine.review()).isFalse();
        assertThat(quarantine.release()).isFalse();

        nowNs++;

        assertThat(quarantine.release()).isTrue();
        assertThat(quarantine.review()).isTrue();
        assertThat(quarantine.review()).isFalse();
    }
}
