/**
 * Journal segments on disks, after RAMCloud's backups. {@link io.ramjet.backup.MirroredJournal} keeps the copies of
 * this node's journal, one on its own disk and the rest on other nodes', and {@link io.ramjet.backup.Backup} keeps and
 * reads the copies of others. They run on the peer loop, and leave all that blocks to {@link io.ramjet.backup.Workers}.
 */
@Export
@Version("0.1.0")
@NullMarked
package io.ramjet.backup;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
