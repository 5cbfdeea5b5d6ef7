/**
 * The master: it serves a node's tables from their engines, and journals every change before a reply reveals it.
 * Requests run on their callers' threads, and background work on the dispatch. After RAMCloud's master.
 */
@Export
@Version("0.1.0")
@NullMarked
package io.ramjet.master;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
