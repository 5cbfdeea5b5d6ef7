package io.ramjet.datagram;

/** What a handshake settles: both ids and addresses, the listener's lane, and the largest packet either way. */
record Link(long id, long peerId, long local, long peer, int lane, int packetBytes) {}
