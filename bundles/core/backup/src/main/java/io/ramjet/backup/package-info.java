/**
 * Journal segments on this node's disk, after RAMCloud's backups, and {@code replication=local}, which keeps the one
 * copy of the node's own journal there. One thread writes and runs the group commit; another does what can wait.
 */
@Export
@Version("0.1.0")
@NullMarked
package io.ramjet.backup;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
