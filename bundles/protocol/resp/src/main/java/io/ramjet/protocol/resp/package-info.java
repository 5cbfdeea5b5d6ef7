/**
 * The Redis protocol: RESP2, RESP3 and inline requests, answered as Redis 7.0 answers them. A batch is taken a window
 * of requests at a time: parsed in place, hashed, prefetched, and then run in order on the thread that holds it.
 */
@NullMarked
package io.ramjet.protocol.resp;

import org.jspecify.annotations.NullMarked;
