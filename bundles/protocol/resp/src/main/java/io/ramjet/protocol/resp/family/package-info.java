/**
 * The commands, a class for each family. Each declares its rows of the table, and parses and replies in Redis's order,
 * so that a request with several faults gets the same error.
 */
@NullMarked
package io.ramjet.protocol.resp.family;

import org.jspecify.annotations.NullMarked;
