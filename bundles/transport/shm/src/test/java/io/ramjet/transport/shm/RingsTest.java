package io.ramjet.transport.shm;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.memory.Checksum;
import io.ramjet.memory.Memory;
import io.ramjet.memory.Pages;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.SplittableRandom;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@EnabledOnOs(OS.LINUX)
class RingsTest {
    private final long inbox = Pages.allocate(Lane.INBOX_BYTES);
    private Rings writer;
    private Rings reader;
    private long file;

    @BeforeEach
    void map() throws IOException {
        try (SealedFile sealed = Rings.newFile()) {
            writer = Rings.ofCaller(sealed, new Checksum());
            reader = Rings.ofListener(sealed, new Checksum());
            file = sealed.mapForWriting(Rings.FILE_BYTES);
        }
    }

    @AfterEach
    void unmap() {
        writer.close();
        reader.close();
        SealedFile.unmap(file, Rings.FILE_BYTES);
        Pages.free(inbox);
    }

    @Test
    void theFormatIsVersionOnes() {
        write("123456789".getBytes(US_ASCII));
        assertThat(hex(0, 8)).isEqualTo("524a534d01000000");
        assertThat(hex(1024, 8)).isEqualTo("4000000000000000");
        // E3069283 is CRC32C's published check value.
        assertThat(hex(4096, 17)).isEqualTo("09000000839206e3313233343536373839");
        assertThat(HexFormat.of().formatHex(Greeting.of(0x1234).toBytes())).isEqualTo("524a534d01003412");
    }

    @Test
    void anyMixOfWritesAndReadsKeepsTheStreamAndNeverLeavesBothWaiting() {
        SplittableRandom random = new SplittableRandom(1);
        ByteArrayOutputStream sent = new ByteArrayOutputStream();
        ByteArrayOutputStream got = new ByteArrayOutputStream();
        int full = 0;
        for (int step = 0; step < 10_000; step++) {
            if (random.nextInt(100) < 2) {
                got.writeBytes(take());
            } else if (writer.room() > 0) {
                byte[] bytes = new byte[Math.min(writer.room(), 1 + random.nextInt(1 << random.nextInt(17)))];
                random.nextBytes(bytes);
                write(bytes);
                sent.writeBytes(bytes);
            } else {
                assertThat(reader.hasInput()).isTrue();
                full++;
            }
        }
        while (reader.hasInput()) {
            got.writeBytes(take());
        }
        assertThat(full).isPositive();
        assertThat(sent.size()).isGreaterThan(10 * Rings.RING_BYTES);
        assertThat(Arrays.mismatch(got.toByteArray(), sent.toByteArray())).isEqualTo(-1);
    }

    @Test
    void everyFlippedBitOfAFrameIsNoticed() {
        write(new byte[100]);
        for (int bit = 0; bit < 108 * 8; bit++) {
            flip(bit);
            assertThat(reader.take(inbox, Lane.INBOX_BYTES)).as("bit %d", bit).isEqualTo(Rings.CORRUPT);
            flip(bit);
        }
        assertThat(take()).hasSize(100);
    }

    @Test
    void aFrameOfAnEarlierLapIsNotTakenAgain() {
        while (writer.room() > 0) {
            write(new byte[56]);
        }
        while (reader.hasInput()) {
            take();
        }
        Memory.putLong(file + Rings.CALLER_WORDS + Rings.WRITTEN, Rings.RING_BYTES + 64);
        assertThat(reader.take(inbox, Lane.INBOX_BYTES)).isEqualTo(Rings.CORRUPT);
    }

    @ParameterizedTest
    @ValueSource(longs = {-64, 1, Rings.RING_BYTES + 64, Long.MIN_VALUE, Long.MAX_VALUE - 63})
    void aPositionThatNoPeerWouldWriteIsNoticedByEitherEnd(long position) {
        while (writer.room() > 0) {
            write(new byte[writer.room()]);
        }
        Memory.putLong(file + Rings.CALLER_WORDS + Rings.WRITTEN, position);
        Memory.putLong(file + Rings.LISTENER_WORDS + Rings.READ, position);
        assertThat(reader.take(inbox, Lane.INBOX_BYTES)).isEqualTo(Rings.CORRUPT);
        assertThat(writer.room()).isEqualTo(Rings.CORRUPT);
    }

    @Test
    void theBellIsAskedForOnceInEachSleep() {
        reader.markAwake();
        assertThat(writer.takeBellRequest()).isFalse();
        reader.markAsleep();
        assertThat(writer.takeBellRequest()).isTrue();
        assertThat(writer.takeBellRequest()).isFalse();
    }

    private void write(byte[] bytes) {
        Memory.copy(bytes, 0, writer.payload(), bytes.length);
        writer.commit(writer.payload(), bytes.length);
    }

    private byte[] take() {
        byte[] bytes = Memory.toArray(inbox, reader.take(inbox, Lane.INBOX_BYTES));
        reader.reportProgress();
        return bytes;
    }

    private void flip(int bit) {
        long address = file + Rings.FIRST_RING + bit / 8;
        Memory.putByte(address, (byte) (Memory.getByte(address) ^ 1 << (bit % 8)));
    }

    private String hex(int offset, int length) {
        return HexFormat.of().formatHex(Memory.toArray(file + offset, length));
    }
}
