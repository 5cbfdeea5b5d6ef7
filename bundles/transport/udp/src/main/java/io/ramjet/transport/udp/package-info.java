/** The datagram protocol on the kernel's UDP sockets. */
@NullMarked
package io.ramjet.transport.udp;

import org.jspecify.annotations.NullMarked;
