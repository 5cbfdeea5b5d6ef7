/**
 * What every kind of plug-in shares. The data path passes bytes as a native address and a length, in flyweights that
 * their owner reuses; {@code MemorySegment.ofAddress(address).reinterpret(length)} reads them.
 */
@Export
@Version("0.1.0")
@NullMarked
package io.ramjet.spi;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
