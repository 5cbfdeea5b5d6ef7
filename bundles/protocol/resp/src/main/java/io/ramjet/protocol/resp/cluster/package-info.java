/**
 * Requests for keys that other nodes own. A batch collects them in a round, sends the round through the node's relay,
 * and merges the replies with those of its local commands. Commands that span a table send errands to its owners.
 */
@NullMarked
package io.ramjet.protocol.resp.cluster;

import org.jspecify.annotations.NullMarked;
