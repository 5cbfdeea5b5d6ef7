/**
 * The native wire format. Each class is one layout, with the code that writes it and the code that reads it: a client
 * builds requests on the heap, and everything is read in place. Numbers are little-endian. It has no threads.
 */
@Export
@Version("0.1.0")
@NullMarked
package io.ramjet.rpc;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
