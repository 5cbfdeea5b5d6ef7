/** What commands have in common: the table that declares them and their keys, and the state in which they run. */
@NullMarked
package io.ramjet.protocol.resp.command;

import org.jspecify.annotations.NullMarked;
