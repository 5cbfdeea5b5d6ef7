package io.ramjet.verbs;

import io.ramjet.poll.Libc;
import org.jspecify.annotations.Nullable;

/**
 * An event of the connection manager.
 *
 * @param data what the peer sent with its request, answer or refusal, perhaps padded with zeros
 * @param route where datagrams go, once an id for datagrams is established
 */
public record CmEvent(
        Kind kind,
        CmId id,
        int status,
        byte[] data,
        @Nullable Route route) {
    private static final int NO_SUCH_SERVICE = 8;
    private static final int NO_SUCH_DATAGRAM_SERVICE = 1;

    /** In the order of {@code enum rdma_cm_event_type}. */
    public enum Kind {
        ADDR_RESOLVED,
        ADDR_ERROR,
        ROUTE_RESOLVED,
        ROUTE_ERROR,
        CONNECT_REQUEST,
        CONNECT_RESPONSE,
        CONNECT_ERROR,
        UNREACHABLE,
        REJECTED,
        ESTABLISHED,
        DISCONNECTED,
        DEVICE_REMOVAL,
        MULTICAST_JOIN,
        MULTICAST_ERROR,
        ADDR_CHANGE,
        TIMEWAIT_EXIT
    }

    /** A {@code struct ibv_ah_attr}, and the number of the queue pair behind it. */
    public record Route(byte[] attributes, int queuePair) {}

    /** Words for an event that ends an attempt to connect. */
    public String describe() {
        if ((kind == Kind.REJECTED && status == NO_SUCH_SERVICE)
                || (kind == Kind.UNREACHABLE && status == NO_SUCH_DATAGRAM_SERVICE)) {
            return "nothing listens there";
        }
        String words =
                switch (kind) {
                    case ADDR_ERROR, ROUTE_ERROR -> "no RDMA device of this machine reaches it";
                    case REJECTED -> "it refused";
                    case UNREACHABLE -> "it gave no answer";
                    case DEVICE_REMOVAL -> "the device was removed";
                    default -> "the connection broke";
                };
        return status < 0 ? words + " (" + Libc.describe(-status) + ")" : words;
    }
}
