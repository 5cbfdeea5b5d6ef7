/**
 * The command line. Commands that talk to a node run on the plain class path; only {@code serve} boots Felix. Exit 0
 * is success, 1 a failed operation and 2 a wrong call, and an error is one line on standard error.
 */
@NullMarked
package io.ramjet.launcher;

import org.jspecify.annotations.NullMarked;
