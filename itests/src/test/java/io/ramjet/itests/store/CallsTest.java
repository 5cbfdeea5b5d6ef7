package io.ramjet.itests.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.api.Durability;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Exactly-once calls at the master. */
class CallsTest {
    @AutoClose
    private final StoreRig rig = new StoreRig(Durability.SYNC);

    private final long client = rig.master().cluster().openClient().join();
    private Caller caller = rig.caller();

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRepeatGetsTheSavedResultAlsoAfterACrash(boolean checkpoint) {
        assertThat(caller.putOnce(client, 2, 1, "key", "second")).isEqualTo("stored second");
        assertThat(caller.putOnce(client, 1, 1, "key", "first")).isEqualTo("stored first");
        if (checkpoint) {
            rig.master().checkpoint().join();
        }
        rig.restartAfterPowerCut();
        caller = rig.caller();
        assertThat(caller.putOnce(client, 2, 1, "key", "again")).isEqualTo("stored second");
        assertThat(caller.get("key")).isEqualTo("first");
    }

    @Test
    void anAcknowledgedCallIsForgottenAndNeverRunsAgain() {
        for (int call = 1; call <= 1000; call++) {
            caller.putOnce(client, call, Math.max(1, call - 9), "key", "value" + call);
        }
        assertThat(rig.figure("saved_result_bytes")).isBetween(1L, 10 * 200L);
        assertThat(caller.putOnce(client, 5, 1, "key", "late")).isEqualTo("FORGOTTEN");
        assertThat(caller.get("key")).isEqualTo("value1000");
    }

    @Test
    void theEndOfALeaseFreesItsResultsAndRefusesItsCalls() {
        caller.putOnce(client, 1, 1, "key", "value");
        rig.master().cluster().closeClient(client).join();
        assertThat(rig.figure("saved_result_bytes")).isZero();
        assertThat(rig.master().cluster().renewClient(client)).isFalse();
        assertThat(caller.putOnce(client, 1, 1, "key", "again")).isEqualTo("FORGOTTEN");
        assertThat(caller.putOnce(client, 2, 1, "key", "other")).isEqualTo("FORGOTTEN");
    }
}
