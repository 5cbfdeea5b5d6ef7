package io.ramjet.memory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class MemoryTest {
    @AutoClose
    private final NativeBuffer buffer = new NativeBuffer();

    @Test
    void numbersAreLittleEndianAtAnyAlignment() {
        long address = buffer.reserve(16) + 1;
        Memory.putLong(address, 0x0807_0605_0403_0201L);
        assertThat(Memory.toArray(address, 8)).containsExactly(1, 2, 3, 4, 5, 6, 7, 8);
        assertThat(Memory.getInt(address + 2)).isEqualTo(0x0605_0403);
    }

    @Test
    void equalityNoticesADifferenceInAnyByteAndNoneBeyond() {
        long first = buffer.reserve(128);
        long second = first + 64;
        for (int length = 0; length < 40; length++) {
            for (int at = 0; at < 48; at++) {
                Memory.fill(first, 128, (byte) 5);
                Memory.putByte(second + at, (byte) 6);
                assertThat(Memory.equal(first, second, length)).isEqualTo(at >= length);
            }
        }
    }

    @Test
    void aBufferKeepsItsBytesAsItGrowsAndDiscards() {
        byte[] bytes = new byte[700_000];
        new Random(1).nextBytes(bytes);
        for (int at = 0; at < bytes.length; at += 1000) {
            buffer.append(Arrays.copyOfRange(bytes, at, at + 1000));
        }
        buffer.discard(123);
        assertThat(Memory.toArray(buffer.address(), buffer.size()))
                .isEqualTo(Arrays.copyOfRange(bytes, 123, bytes.length));
    }

    @Test
    void theChecksumIsCrc32c() {
        buffer.append("123456789".getBytes(StandardCharsets.US_ASCII));
        assertThat(new Checksum().of(buffer.address(), 9)).isEqualTo(0xe306_9283);
    }

    @Test
    void releasedPagesReadAsZeros() {
        long pages = Pages.map(1 << 20);
        Memory.putLong(pages, 1);
        Pages.release(pages, 1 << 20);
        assertThat(Memory.getLong(pages)).isZero();
        Pages.unmap(pages, 1 << 20);
    }

    @Test
    void theCheckedModeCatchesAnOverrunAndAUseAfterFree() {
        long block = Pages.allocate(12);
        assertThatThrownBy(() -> Memory.getLong(block + 5)).isInstanceOf(IndexOutOfBoundsException.class);
        Pages.free(block);
        assertThatThrownBy(() -> Memory.getByte(block)).isInstanceOf(IndexOutOfBoundsException.class);
    }
}
