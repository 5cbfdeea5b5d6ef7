/**
 * The journal: its format, its head in memory, and the gate that holds replies until it is durable. Writers fill it
 * from their own threads, and a replicator pulls from it.
 */
@NullMarked
package io.ramjet.master.journal;

import org.jspecify.annotations.NullMarked;
