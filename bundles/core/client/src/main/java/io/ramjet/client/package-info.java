/**
 * The Java client. Callers encode their own requests and queue them for the transport's one loop, which sends all that
 * it finds at once and owns the state of the connections. The loop wakes blocked callers itself, and hands the futures
 * of asynchronous calls to {@link io.ramjet.client.Completions}, so no code of the application ever runs on it.
 */
@NullMarked
package io.ramjet.client;

import org.jspecify.annotations.NullMarked;
