/** Connections between processes of one user on one machine, through rings in a mapped file. */
@NullMarked
package io.ramjet.transport.shm;

import org.jspecify.annotations.NullMarked;
