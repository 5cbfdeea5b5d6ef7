package io.ramjet.testkit.engine;

import io.ramjet.memory.Memory;
import io.ramjet.spi.RecordView;
import java.util.Arrays;
import java.util.SplittableRandom;

/** Writes and checks the values of {@link Sample}s: a cycle of noise, entered where the key and the version say. */
final class Values {
    private static final int PERIOD = 65_521;
    private static final byte[] NOISE = new byte[2 * PERIOD];

    static {
        new SplittableRandom(1).nextBytes(NOISE);
    }

    private final byte[] piece = new byte[PERIOD];

    static RecordView write(long address, Name name, Sample sample, RecordView into) {
        int start = start(name, sample.version());
        for (int done = 0; done < sample.length(); done += PERIOD) {
            Memory.copy(NOISE, start, address + done, Math.min(PERIOD, sample.length() - done));
        }
        return into.reset(address, sample.length())
                .version(sample.version())
                .expiryMs(sample.expiryMs())
                .flags(sample.flags())
                .kind(sample.kind());
    }

    Sample check(Name name, RecordView view) {
        int start = start(name, view.version());
        for (int done = 0; done < view.valueLength(); done += PERIOD) {
            int length = Math.min(PERIOD, view.valueLength() - done);
            Memory.copy(view.valueAddress() + done, piece, 0, length);
            int wrong = Arrays.mismatch(piece, 0, length, NOISE, start, start + length);
            if (wrong >= 0) {
                throw new AssertionError(
                        "byte " + (done + wrong) + " of version " + view.version() + " of " + name + " is wrong");
            }
        }
        return new Sample(view.version(), view.valueLength(), view.expiryMs(), view.flags(), view.kind());
    }

    private static int start(Name name, long version) {
        return Math.floorMod(Rig.mix(name.text().hashCode() + (version << Integer.SIZE)), PERIOD);
    }
}
