package io.ramjet.transport.dpdk;

/** What a port counts. Each is a statistic, in lower case. */
enum Counter {
    FRAMES_RECEIVED,
    FRAMES_SENT,
    /** Too short for its headers, or with a length, version or source that cannot be. */
    DROPPED_MALFORMED_FRAMES,
    DROPPED_OVERSIZED_FRAMES,
    DROPPED_BAD_CHECKSUM,
    /** The protocol never lets IP fragment. */
    DROPPED_IP_FRAGMENTS,
    /** For another host, or of a protocol that is not spoken here. */
    DROPPED_FOREIGN_FRAMES,
    DROPPED_CLOSED_PORT,
    DROPPED_INBOX_FULL,
    /** The device took no more, or its link went down. */
    DROPPED_UNSENT_FRAMES,
    /** There was no route or link, or ARP got no answer. */
    DROPPED_UNREACHABLE,
    /** ARP frames in which another host claims this port's address. */
    DROPPED_ADDRESS_CONFLICTS
}
