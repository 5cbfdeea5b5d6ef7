/**
 * Reliable, ordered connections over any driver of packets. After Homa (Montazeri et al., SIGCOMM 2018), receivers
 * grant what may be sent, and the shortest goes first. It has no threads: each {@code Endpoint} is polled by one loop.
 * Clock, network and randomness are arguments, so the simulator runs it from a seed.
 */
@Export
@Version("0.1.0")
@NullMarked
package io.ramjet.datagram;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
