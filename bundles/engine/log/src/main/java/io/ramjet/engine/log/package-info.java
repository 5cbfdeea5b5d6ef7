/**
 * The log-structured engine: RAMCloud's memory with the concurrency of Nibble ("Concurrent Log-Structured Memory for
 * Many-Core Key-Value Stores"). Sessions append to their own heads, readers take no lock, and cleaner threads move what
 * is live out of segments that hold garbage.
 *
 * <p>Three rules hold the parts together. A record is live exactly while its slot's index holds its address. Only the
 * holder of a slot's lock changes that index. Unlinked memory is reused only after every epoch that could see it.
 */
@NullMarked
package io.ramjet.engine.log;

import org.jspecify.annotations.NullMarked;
