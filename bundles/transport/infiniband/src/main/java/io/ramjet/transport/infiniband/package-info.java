/**
 * Connections over InfiniBand verbs, after RDMA-Memcached: a reliable connection for each peer up to a cap, and the
 * datagram protocol over an unreliable queue pair past it. A thread of the transport's own talks to the connection
 * manager, and the loops that it is given poll for completions. {@link Frame} describes what goes over a connection.
 */
@NullMarked
package io.ramjet.transport.infiniband;

import org.jspecify.annotations.NullMarked;
