package io.ramjet.datagram;

/**
 * The packets of a stream that have left and are not acknowledged, in the order of their offsets. One is lost when the
 * peer lacks it and has seen one that left well after it. So only what is missing is sent again, and a peer that is
 * merely slow gets nothing twice.
 */
final class Flight {
    /** By how many numbers a packet may be overtaken before it counts as lost. */
    static final int REORDERING = 3;

    private static final long ARRIVED = -1;
    private static final long LOST = -2;

    private final CongestionWindow window = new CongestionWindow();
    // Two rings: where each packet ends, and its latest number or its fate.
    private long[] ends = new long[4];
    private long[] numbers = new long[4];
    private int head;
    private int count;
    private int onTheirWay;
    private int lost;
    private int searchFrom;
    private long acked;

    /** The offset below which the peer has everything. */
    long acked() {
        return acked;
    }

    boolean isEmpty() {
        return count == 0;
    }

    boolean hasLost() {
        return lost > 0;
    }

    /** Whether the next packet may leave, which is a lost one if there is any. */
    boolean hasRoom() {
        return window.admits(onTheirWay) && (lost > 0 || count < CongestionWindow.MAX_PACKETS);
    }

    void add(long end, long number) {
        if (count == ends.length) {
            ends = doubled(ends);
            numbers = doubled(numbers);
            head = 0;
        }
        ends[slot(count)] = end;
        numbers[slot(count)] = number;
        count++;
        onTheirWay++;
    }

    /** Gives the first lost packet a new number, and returns its index. */
    int resend(long number) {
        while (numbers[slot(searchFrom)] != LOST) {
            searchFrom++;
        }
        numbers[slot(searchFrom)] = number;
        lost--;
        onTheirWay++;
        return searchFrom;
    }

    long start(int index) {
        return index == 0 ? acked : end(index - 1);
    }

    long end(int index) {
        return ends[slot(index)];
    }

    /** Takes an offset past {@link #acked}. */
    void acknowledge(long offset) {
        acked = offset;
        searchFrom = 0;
        while (count > 0 && ends[head] <= offset) {
            arrive(head);
            head = slot(1);
            count--;
        }
    }

    /** Compares with an ACK of so many runs, whose sender had seen that number. Returns whether more are lost. */
    boolean compare(long packet, int runs, long seenNumber, long lastNumber) {
        int lostBefore = lost;
        int run = 0;
        searchFrom = 0;
        for (int i = 0; i < count; i++) {
            while (run < runs && Packet.runEnd(packet, run) < end(i)) {
                run++;
            }
            int slot = slot(i);
            if (run < runs && Packet.runStart(packet, run) <= start(i)) {
                arrive(slot);
            } else if (numbers[slot] >= 0 && numbers[slot] <= seenNumber - REORDERING) {
                window.onLoss(numbers[slot], lastNumber);
                numbers[slot] = LOST;
                onTheirWay--;
                lost++;
            }
        }
        return lost > lostBefore;
    }

    private void arrive(int slot) {
        if (numbers[slot] == LOST) {
            lost--;
        } else if (numbers[slot] != ARRIVED) {
            onTheirWay--;
            window.onArrival();
        }
        numbers[slot] = ARRIVED;
    }

    private long[] doubled(long[] ring) {
        long[] grown = new long[2 * ring.length];
        System.arraycopy(ring, head, grown, 0, ring.length - head);
        System.arraycopy(ring, 0, grown, ring.length - head, head);
        return grown;
    }

    private int slot(int index) {
        return (head + index) & (ends.length - 1);
    }
}
