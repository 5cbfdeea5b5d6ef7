/**
 * Boots Felix, with Configuration Admin, Metatype and Declarative Services, and starts the node in it. The node starts
 * on a thread of its own, so that the caller can still hear a signal.
 */
@NullMarked
package io.ramjet.launcher.felix;

import org.jspecify.annotations.NullMarked;
