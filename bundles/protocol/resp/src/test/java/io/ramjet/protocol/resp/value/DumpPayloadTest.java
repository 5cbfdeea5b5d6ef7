package io.ramjet.protocol.resp.value;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.memory.Memory;
import io.ramjet.memory.Pages;
import io.ramjet.protocol.resp.Text;
import io.ramjet.protocol.resp.wire.Ascii;
import io.ramjet.protocol.resp.wire.RespError;
import io.ramjet.spi.RecordView;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.IntToLongFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class DumpPayloadTest {
    @Test
    void theChecksumHasItsPublishedCheckValue() {
        try (Text text = Text.of("123456789")) {
            assertThat(Crc64.of(text.address(), text.length())).isEqualTo(0xE9C6D914C4B8D9CAL);
        }
    }

    @Test
    void everyEncodingReadsBack() {
        List<String> values = new ArrayList<>(List.of("", "0", "-128", "128", "-32769", "2147483648", "007"));
        IntStream.of(63, 64, 16_383, 16_384).forEach(length -> values.add("x".repeat(length)));
        for (String value : values) {
            try (Text text = Text.of(value);
                    Text payload = Text.of(" ".repeat(DumpPayload.size(text.address(), text.length())))) {
                DumpPayload.write(text.address(), text.length(), payload.address());
                assertThat(read(payload)).isEqualTo(value);
            }
        }
    }

    @Test
    void aCompressedValueMayCopyFromItself() {
        try (Text payload = sealed("\0\u00c3\5\10\1ab\u0080\1")) {
            assertThat(read(payload)).isEqualTo("abababab");
        }
    }

    @Test
    void garbageWithASoundChecksumStaysInsideItsMemory() {
        Random random = new Random(1);
        int refused = 0;
        for (int i = 0; i < 5000; i++) {
            String start = i % 2 == 0 ? "\0\u00c3" : "\0";
            try (Text payload = sealed(start + Text.random(random, "\0\1\2\3\5 @\u0081\u00c1\u00e0\u00ff", 14))) {
                read(payload);
            } catch (RespError e) {
                refused++;
            }
        }
        assertThat(refused).isBetween(2000, 4999);
    }

    private static Text sealed(String body) {
        Text payload = Text.of(body + "\n\0checksum");
        int covered = body.length() + 2;
        Memory.putLong(payload.address() + covered, Crc64.of(payload.address(), covered));
        return payload;
    }

    private static String read(Text payload) {
        List<Long> blocks = new ArrayList<>();
        try {
            RecordView value = new RecordView();
            IntToLongFunction allocator = bytes -> {
                blocks.add(Pages.allocate(bytes));
                return blocks.getLast();
            };
            DumpPayload.read(payload.address(), payload.length(), allocator, value);
            return Ascii.text(value.valueAddress(), value.valueLength());
        } finally {
            blocks.forEach(Pages::free);
        }
    }
}
