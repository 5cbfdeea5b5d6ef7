/**
 * The benchmarks behind {@code bench/run}. Each starts its own servers on loopback, prints figures beside their
 * targets, and stops the servers again.
 */
@NullMarked
package io.ramjet.bench;

import org.jspecify.annotations.NullMarked;
