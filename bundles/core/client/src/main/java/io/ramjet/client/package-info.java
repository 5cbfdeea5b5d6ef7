/**
 * The Java client: the blocking and asynchronous calls around a {@link io.ramjet.client.cluster.ClusterClient}. Callers
 * encode their own requests and wait for room in the window. The loop wakes blocked callers itself, and hands the
 * futures of asynchronous calls to {@link io.ramjet.client.Completions}, so no code of the application ever runs on it.
 */
@NullMarked
package io.ramjet.client;

import org.jspecify.annotations.NullMarked;
