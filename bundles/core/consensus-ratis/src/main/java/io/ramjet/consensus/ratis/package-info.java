/**
 * The coordinator on Apache Ratis, as a group of one. One thread takes commands in turn; Ratis's threads write its
 * log and apply it. Ratis by itself takes a log that has lost its end for a whole one, so a mark outside the log says
 * how far it must reach. After Ongaro and Ousterhout's Raft.
 */
@NullMarked
package io.ramjet.consensus.ratis;

import org.jspecify.annotations.NullMarked;
