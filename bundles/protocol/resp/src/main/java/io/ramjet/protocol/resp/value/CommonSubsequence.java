package io.ramjet.protocol.resp.value;

import io.ramjet.memory.Memory;
import io.ramjet.memory.NativeBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * The longest common subsequence of two values that Redis would pick. The table of prefix lengths is computed 64
 * cells at a time (Allison and Dix, 1986), and only one bit of each cell is kept: whether dropping the last byte of
 * the second prefix shortens the result.
 *
 * @param runs the stretches that are contiguous in both values, last first
 */
public record CommonSubsequence(int length, List<Run> runs) {
    /** A stretch that starts at these offsets in the two values. */
    public record Run(int first, int second, int length) {}

    /** Takes one bit of off-heap memory for each pair of bytes. */
    public static CommonSubsequence of(long first, int firstLength, long second, int secondLength) {
        boolean firstIsLonger = firstLength > secondLength;
        int shorter = Math.min(firstLength, secondLength);
        int longer = Math.max(firstLength, secondLength);
        if (shorter == 0) {
            return new CommonSubsequence(0, List.of());
        }
        try (NativeBuffer buffer = new NativeBuffer()) {
            long table = buffer.reserve(Math.multiplyExact(Math.ceilDiv(longer, Long.SIZE), shorter * Long.BYTES));
            fill(table, firstIsLonger ? first : second, longer, firstIsLonger ? second : first, shorter, firstIsLonger);
            List<Run> runs = new ArrayList<>();
            int length = 0;
            int i = firstLength - 1;
            int j = secondLength - 1;
            while (i >= 0 && j >= 0) {
                int run = 0;
                while (run <= Math.min(i, j) && Memory.getByte(first + i - run) == Memory.getByte(second + j - run)) {
                    run++;
                }
                if (run > 0) {
                    i -= run;
                    j -= run;
                    length += run;
                    runs.add(new Run(i + 1, j + 1, run));
                } else if (firstIsLonger ? bit(table, shorter, i, j) : bit(table, shorter, j, i)) {
                    i--;
                } else {
                    j--;
                }
            }
            return new CommonSubsequence(length, runs);
        }
    }

    private static boolean bit(long table, int rows, int column, int row) {
        return (Memory.getLong(table + ((long) (column >>> 6) * rows + row) * Long.BYTES) >>> column & 1) != 0;
    }

    /**
     * The bits of a word run along the longer value, and rows along the shorter. A zero in {@code flat} is a step up
     * along the row, and a carry in the addition is a step up from the row before.
     */
    private static void fill(long table, long longer, int columns, long shorter, int rows, boolean keepCarries) {
        long[] positions = new long[256];
        byte[] carries = new byte[rows];
        long at = table;
        for (int block = 0; block < columns; block += Long.SIZE) {
            Arrays.fill(positions, 0);
            for (int column = block; column < Math.min(columns, block + Long.SIZE); column++) {
                positions[Memory.getByte(longer + column) & 0xFF] |= 1L << column;
            }
            long flat = -1;
            for (int row = 0; row < rows; row++) {
                long matched = flat & positions[Memory.getByte(shorter + row) & 0xFF];
                long sum = flat + matched + carries[row];
                long carried = matched | (flat & ~sum);
                carries[row] = (byte) (carried >>> 63);
                flat = sum | (flat & ~matched);
                Memory.putLong(at, keepCarries ? carried : ~flat);
                at += Long.BYTES;
            }
        }
    }
}
