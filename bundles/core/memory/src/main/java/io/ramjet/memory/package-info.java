/**
 * Off-heap memory by address: the one place where Ramjet reads and writes without bounds checks. It has no threads.
 * With {@code -Dramjet.memory.checked=true} every access is checked against the live allocations.
 */
@Export
@Version("0.1.0")
@NullMarked
package io.ramjet.memory;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
