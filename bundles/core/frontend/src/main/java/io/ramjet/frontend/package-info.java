/**
 * Joins each transport connection to a protocol session: buffering, back-pressure, limits, and holding replies until
 * the journal is durable past them. It has no threads; it runs on the transport's loops, and a batch runs wherever the
 * dispatch routes it. Replies wait without blocking a thread, as they do for RAMCloud's replication.
 */
@Export
@Version("0.1.0")
@NullMarked
package io.ramjet.frontend;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
