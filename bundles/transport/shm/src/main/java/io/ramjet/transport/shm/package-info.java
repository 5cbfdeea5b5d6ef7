/**
 * Connections between processes of one user on one machine, through rings in a mapped file. The file has no name and is
 * sealed, so it goes with its last user and nobody can cut it short. A Unix socket hands it over, carries the doorbell,
 * and tells of the peer's death. All else runs on the loops that the transport is given, without a system call.
 */
@NullMarked
package io.ramjet.transport.shm;

import org.jspecify.annotations.NullMarked;
