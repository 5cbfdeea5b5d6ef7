/**
 * The datagram protocol in IPv4 and UDP frames on a DPDK port, after RAMCloud's kernel bypass. The transports of a
 * process share the port. Whichever of their loops polls sorts the frames for all, and a thread of the port's own does
 * so while they sleep.
 */
@NullMarked
package io.ramjet.transport.dpdk;

import org.jspecify.annotations.NullMarked;
