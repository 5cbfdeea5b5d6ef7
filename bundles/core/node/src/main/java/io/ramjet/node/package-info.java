/**
 * A node, put together from its parts and its plug-ins. It owns the data folder and the order in which things start
 * and stop. It founds or joins a cluster, and starts a new incarnation when the cluster has given up the old. Its
 * only threads are short-lived ones, for that restart and for keeping the list of members.
 */
@NullMarked
package io.ramjet.node;

import org.jspecify.annotations.NullMarked;
