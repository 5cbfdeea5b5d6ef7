/**
 * {@code replication=scatter}: each segment's copies go to nodes picked at random, so that a recovery reads from every
 * disk of the cluster, and replays on every survivor. It has no threads. After RAMCloud's fast crash recovery.
 */
@NullMarked
package io.ramjet.replication.scatter;

import org.jspecify.annotations.NullMarked;
