/**
 * The load generator, after Cooper et al., "Benchmarking Cloud Serving Systems with YCSB". It drives the Java client's
 * asynchronous calls: from their callbacks in a closed loop, and from a pacing thread for each client in an open one.
 */
@NullMarked
package io.ramjet.launcher.bench;

import org.jspecify.annotations.NullMarked;
