/** The commands that only talk to a node. They use the Java client on the calling thread, and do not boot Felix. */
@NullMarked
package io.ramjet.launcher.remote;

import org.jspecify.annotations.NullMarked;
