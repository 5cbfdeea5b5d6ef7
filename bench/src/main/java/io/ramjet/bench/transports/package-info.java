/** The programs that the comparison of transports pins to a core each: its two clients, and an echo server. */
@NullMarked
package io.ramjet.bench.transports;

import org.jspecify.annotations.NullMarked;
