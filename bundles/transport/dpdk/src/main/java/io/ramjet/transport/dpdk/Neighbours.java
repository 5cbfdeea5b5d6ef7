package io.ramjet.transport.dpdk;

import java.util.Arrays;

/** ARP's cache, of a fixed size. A host has a few places to choose from, and takes the one that was quiet longest. */
final class Neighbours {
    static final int CAPACITY = 4096;
    // Times are in the port's ticks of about 10 ms.
    static final int FRESH_TICKS = 3000;
    static final int USABLE_TICKS = 6000;
    static final int ASK_TICKS = 5;
    static final int REFRESH_TICKS = 100;

    private static final int WAYS = 4;
    private static final int SET_BITS = Integer.numberOfTrailingZeros(CAPACITY / WAYS);
    private static final long NEVER = Long.MIN_VALUE / 2;

    private final int[] hosts = new int[CAPACITY];
    private final long[] macs = new long[CAPACITY];
    private final long[] heardAt = new long[CAPACITY];
    private final long[] askedAt = new long[CAPACITY];

    Neighbours() {
        clear();
    }

    void clear() {
        Arrays.fill(hosts, 0);
        Arrays.fill(heardAt, NEVER);
        Arrays.fill(askedAt, NEVER);
    }

    /** The host's Ethernet address, or 0 if that is unknown or too old. */
    long macOf(int host, long tick) {
        int place = find(host);
        return place >= 0 && tick - heardAt[place] < USABLE_TICKS ? macs[place] : 0;
    }

    /** Whether to send a request for the host now. An address that grows old is asked for while it is still in use. */
    boolean isTimeToAsk(int host, long tick) {
        int place = findOrMake(host);
        long age = tick - heardAt[place];
        if (age < FRESH_TICKS || tick - askedAt[place] < (age < USABLE_TICKS ? REFRESH_TICKS : ASK_TICKS)) {
            return false;
        }
        askedAt[place] = tick;
        return true;
    }

    /** Notes what a host said of itself. One that did not speak to this port only updates what is known. */
    void learn(int host, long mac, boolean addressed, long tick) {
        int place = addressed ? findOrMake(host) : find(host);
        if (place >= 0) {
            macs[place] = mac;
            heardAt[place] = tick;
        }
    }

    private int find(int host) {
        int first = firstPlace(host);
        for (int place = first; place < first + WAYS; place++) {
            if (hosts[place] == host) {
                return place;
            }
        }
        return -1;
    }

    private int findOrMake(int host) {
        int place = find(host);
        if (place >= 0) {
            return place;
        }
        int first = firstPlace(host);
        place = first;
        for (int other = first + 1; other < first + WAYS; other++) {
            if (Math.max(heardAt[other], askedAt[other]) < Math.max(heardAt[place], askedAt[place])) {
                place = other;
            }
        }
        hosts[place] = host;
        heardAt[place] = NEVER;
        askedAt[place] = NEVER;
        return place;
    }

    private static int firstPlace(int host) {
        return ((host * 0x9e37_79b9) >>> (Integer.SIZE - SET_BITS)) * WAYS;
    }
}
