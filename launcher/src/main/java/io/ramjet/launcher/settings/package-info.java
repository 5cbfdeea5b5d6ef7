/**
 * Settings: declared by the bundles in Metatype, given by profiles, variables and flags, and checked here before
 * Felix boots. It has no threads.
 */
@NullMarked
package io.ramjet.launcher.settings;

import org.jspecify.annotations.NullMarked;
