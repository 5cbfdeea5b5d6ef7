package io.ramjet.itests.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.ramjet.api.Durability;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a master makes of a journal that was torn, damaged or written by another. */
class StoredJournalTest {
    private static final int FILE_HEADER_BYTES = 40;
    private static final int MARK_BYTES = 17;

    @AutoClose
    private final StoreRig rig = new StoreRig(Durability.SYNC);

    @Test
    void aTailTornAtAnyByteIsCutAndTheJournalGoesOn() {
        rig.caller().put("kept", "value");
        rig.restart();
        rig.caller().put("torn", "a value that never got to the disk whole");
        rig.stop();
        byte[] whole = rig.disk().bytesOf(name(1));
        int valueEnd = new String(whole, StandardCharsets.ISO_8859_1).indexOf("whole") + 5;
        for (int length = valueEnd - 80; length < valueEnd; length += 3) {
            rig.disk().overwrite(name(1), Arrays.copyOf(whole, length));
            rig.start();
            rig.caller().put("later", "write");
            rig.restart();
            assertThat(rig.caller().contents()).isEqualTo(Map.of("kept", "value", "later", "write"));
            rig.stop();
        }
    }

    @Test
    void rubbishAfterTheLastEntryIsCut() {
        rig.caller().put("kept", "value");
        rig.stop();
        byte[] whole = rig.disk().bytesOf(name(1));
        byte[] longer = new byte[whole.length + 1000];
        new Random(1).nextBytes(longer);
        System.arraycopy(whole, 0, longer, 0, whole.length);
        rig.disk().overwrite(name(1), longer);
        rig.start();
        assertThat(rig.caller().contents()).isEqualTo(Map.of("kept", "value"));
    }

    @Test
    void aFlippedBitInAnyAcknowledgedWriteIsRefusedByFileName() {
        Map<String, String> written = fillSegments(3);
        Random random = new Random(2);
        for (int segment = 1; segment <= 3; segment++) {
            byte[] whole = rig.disk().bytesOf(name(segment));
            for (int attempt = 0; attempt < 20; attempt++) {
                byte[] damaged = whole.clone();
                int range = attempt < 8 ? FILE_HEADER_BYTES + MARK_BYTES : whole.length - 3 * MARK_BYTES;
                damaged[random.nextInt(range)] ^= (byte) (1 << random.nextInt(8));
                rig.disk().overwrite(name(segment), damaged);
                assertThatThrownBy(rig::start).hasMessageContaining(name(segment));
                assertThat(rig.disk().bytesOf(name(segment))).isEqualTo(damaged);
            }
            rig.disk().overwrite(name(segment), whole);
        }
        rig.start();
        assertThat(rig.caller().contents()).isEqualTo(written);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3})
    void aMissingSegmentIsRefusedByFileName(int segment) throws IOException {
        fillSegments(3);
        rig.disk().delete(name(segment));
        assertThatThrownBy(rig::start).hasMessageContainingAll(name(segment), "missing");
    }

    @Test
    void aJournalThatIsGoneIsNotTakenForAnEmptyOne() throws IOException {
        fillSegments(2);
        for (String file : rig.disk().list()) {
            rig.disk().delete(file);
        }
        assertThatThrownBy(rig::start).hasMessageContaining("missing");
    }

    @Test
    void aSegmentThatLostItsEndIsRefused() {
        fillSegments(2);
        rig.disk().overwrite(name(1), Arrays.copyOf(rig.disk().bytesOf(name(1)), 5000));
        assertThatThrownBy(rig::start).hasMessageContainingAll(name(1), "damaged");
    }

    @Test
    void segmentsThatACheckpointDroppedJustBeforeAStopAreRemovedAfterIt() throws IOException {
        fillSegments(2);
        byte[] first = rig.disk().bytesOf(name(1));
        rig.start();
        rig.master().checkpoint().join();
        rig.stop();
        rig.disk().overwrite(name(1), first);
        rig.start();
        await().until(() -> !rig.disk().list().contains(name(1)));
    }

    @Test
    void aNewerFormatIsRefused() {
        fillSegments(1);
        byte[] newer = rig.disk().bytesOf(name(1));
        newer[8] = 2;
        rig.disk().overwrite(name(1), newer);
        assertThatThrownBy(rig::start).hasMessageContainingAll(name(1), "format 2", "newer Ramjet");
    }

    @Test
    void aSegmentOfAnotherJournalIsRefused() {
        fillSegments(1);
        try (StoreRig other = new StoreRig(Durability.SYNC)) {
            rig.disk().overwrite(name(1), other.disk().bytesOf(name(1)));
        }
        assertThatThrownBy(rig::start).hasMessageContainingAll(name(1), "another journal");
    }

    @Test
    void aValueThatHoldsJournalEntriesIsOnlyAValue() {
        Map<String, String> written = fillSegments(1);
        String entries = new String(rig.disk().bytesOf(name(1)), StandardCharsets.ISO_8859_1);
        rig.start();
        rig.caller().put("copy", entries + "end");
        rig.stop();
        byte[] whole = rig.disk().bytesOf(name(1));
        int valueEnd = new String(whole, StandardCharsets.ISO_8859_1).lastIndexOf("end");
        rig.disk().overwrite(name(1), Arrays.copyOf(whole, valueEnd));
        rig.start();
        assertThat(rig.caller().contents()).isEqualTo(written);
    }

    /** Writes into the last of this many segments, and stops the master. */
    private Map<String, String> fillSegments(int count) {
        Map<String, String> written = new HashMap<>();
        Caller caller = rig.caller();
        while (rig.figure("journal_bytes") < (count - 0.7) * StoreRig.SEGMENT_BYTES) {
            String key = "key" + written.size();
            written.put(key, key.repeat(50));
            caller.put(key, written.get(key));
        }
        rig.stop();
        return written;
    }

    private static String name(int segment) {
        return "%012d.segment".formatted(segment);
    }
}
