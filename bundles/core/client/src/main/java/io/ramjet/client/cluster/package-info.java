/**
 * A cluster's client without threads of its own: it routes calls by a cached map, repeats them until they are answered,
 * and has each change take effect once, after RIFL. Callers queue their calls for the transport's one loop, which owns
 * all other state. Network, time and randomness are arguments, so a simulator can run it from a seed.
 *
 * <p>Calls on one key keep their order, for three reasons. Under one map they all take one {@code Link}, which is a
 * queue. A node that sends one request back sends all later ones back too. And under a new map the {@code Router} lets
 * no call go a new way while an earlier one is still out on the old.
 */
@Export
@Version("0.1.0")
@NullMarked
package io.ramjet.client.cluster;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
