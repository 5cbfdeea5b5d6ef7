package io.ramjet.poll;

import static org.assertj.core.api.Assertions.assertThat;

import io.ramjet.memory.Memory;
import io.ramjet.memory.NativeBuffer;
import java.util.Arrays;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class BacklogTest {
    @Test
    void bytesLeaveAsTheyCameInPiecesOfAnySize() {
        SplittableRandom random = new SplittableRandom(1);
        byte[] bytes = new byte[8 << 20];
        random.nextBytes(bytes);
        Backlog backlog = new Backlog();
        try (NativeBuffer in = new NativeBuffer();
                NativeBuffer out = new NativeBuffer()) {
            in.append(bytes);
            for (int added = 0; out.size() < bytes.length; ) {
                int more = Math.min(bytes.length - added, random.nextInt(1 << random.nextInt(20)));
                backlog.append(in.address() + added, more);
                added += more;
                int most = random.nextInt(1 << random.nextInt(20));
                out.advance(backlog.take(out.reserve(most), most));
                assertThat(backlog.size()).isEqualTo(added - out.size());
            }
            assertThat(Arrays.mismatch(Memory.toArray(out.address(), out.size()), bytes))
                    .isEqualTo(-1);
        }
    }
}
