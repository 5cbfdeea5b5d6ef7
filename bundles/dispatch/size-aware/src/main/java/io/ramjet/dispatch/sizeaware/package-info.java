/**
 * The dispatch of Minos (Size-aware Sharding For Improving Tail Latencies in In-memory Key-value Stores). Small and
 * large requests have different workers. Once a second, the background thread draws the line between them anew.
 */
@NullMarked
package io.ramjet.dispatch.sizeaware;

import org.jspecify.annotations.NullMarked;
