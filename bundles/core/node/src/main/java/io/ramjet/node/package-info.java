/**
 * A node, put together from its parts and its plug-ins. It owns the data folder and the order in which things start
 * and stop. It has no threads of its own once it has started.
 */
@NullMarked
package io.ramjet.node;

import org.jspecify.annotations.NullMarked;
