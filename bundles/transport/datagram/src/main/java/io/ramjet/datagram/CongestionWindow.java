package io.ramjet.datagram;

/**
 * How many packets a connection may have on their way. Grants protect the receiver, and this protects what lies
 * between: it doubles each round trip until a loss, halves at one, and then grows by a packet each round trip.
 */
final class CongestionWindow {
    static final int MAX_PACKETS = 1024;

    private static final int MIN_PACKETS = 4;
    private static final int FIRST_PACKETS = 32;

    private int packets = FIRST_PACKETS;
    private boolean doubling = true;
    private boolean filled;
    private int credit;
    private long cutAtNumber;

    /** Whether another packet fits. A window that is never filled has not been tried, and does not grow. */
    boolean admits(int onTheirWay) {
        filled |= onTheirWay >= packets;
        return onTheirWay < packets;
    }

    void onArrival() {
        if (filled && (doubling || ++credit >= packets)) {
            packets = Math.min(packets + 1, MAX_PACKETS);
            credit = 0;
            filled = doubling;
        }
    }

    /** Losses among the packets that had left by the last cut are of the same congestion. */
    void onLoss(long number, long lastNumber) {
        if (number > cutAtNumber) {
            cutAtNumber = lastNumber;
            packets = Math.max(MIN_PACKETS, packets / 2);
            doubling = false;
            credit = 0;
        }
    }
}
