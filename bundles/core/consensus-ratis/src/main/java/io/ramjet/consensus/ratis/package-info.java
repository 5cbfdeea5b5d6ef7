/**
 * The coordinator on Apache Ratis, which holds elections, keeps the log, commits and changes the voters. The calls
 * between replicas, the confirmation of a lead and the transfer of snapshots are this bundle's own.
 * Each class says why.
 * One thread takes commands in turn, and each connection has a thread at either end. Ratis by itself takes a log that
 * has lost its end for a whole one, so a mark outside the log says how far it must reach. After Ongaro and Ousterhout's
 * Raft.
 */
@NullMarked
package io.ramjet.consensus.ratis;

import org.jspecify.annotations.NullMarked;
