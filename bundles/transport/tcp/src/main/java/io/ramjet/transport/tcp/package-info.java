/**
 * TCP on Netty, over io_uring, epoll or NIO. Each loop is one Netty event loop. Its connections share its receive
 * buffers and send straight from the caller's memory, so a connection owns a buffer only while the kernel is full.
 */
@NullMarked
package io.ramjet.transport.tcp;

import org.jspecify.annotations.NullMarked;
