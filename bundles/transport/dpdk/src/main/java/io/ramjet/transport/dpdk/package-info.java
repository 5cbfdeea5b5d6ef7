/** The datagram protocol in IPv4 and UDP frames on a DPDK port. */
@NullMarked
package io.ramjet.transport.dpdk;

import org.jspecify.annotations.NullMarked;
