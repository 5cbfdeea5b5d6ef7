/**
 * Copies of records that clients read without the node's help, after FaRM ("RDMA Reads: To Use or Not to Use?",
 * Dragojević, Narayanan and Castro, 2017). A copy is published under its slot's lock, only once the record is durable,
 * and is withdrawn before anything else can be seen in its place. A master that can no longer withdraw, because it is
 * dead or stands still, is covered by the lease in each hint. Any thread may call these classes.
 */
@NullMarked
package io.ramjet.master.export;

import org.jspecify.annotations.NullMarked;
