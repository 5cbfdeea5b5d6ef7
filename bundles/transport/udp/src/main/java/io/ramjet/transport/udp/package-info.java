/**
 * The datagram protocol on Linux's UDP sockets, called through {@code java.lang.foreign}. Each loop polls its own
 * sockets. The one other thread is a sentry, which wakes a loop that has gone to sleep.
 */
@NullMarked
package io.ramjet.transport.udp;

import org.jspecify.annotations.NullMarked;
