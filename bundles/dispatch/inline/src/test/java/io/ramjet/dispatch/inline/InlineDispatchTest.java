package io.ramjet.dispatch.inline;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.testkit.dispatch.DispatchContract;
import io.ramjet.testkit.dispatch.ScriptedBatch;
import org.junit.jupiter.api.Test;

class InlineDispatchTest extends DispatchContract {
    InlineDispatchTest() {
        super(new InlineProvider());
    }

    @Test
    void batchesRunInPlace() {
        assertThat(dispatch.handsOff()).isFalse();
        assertThat(dispatch.offer(new ScriptedBatch().add(0, 100))).isFalse();
    }
}
