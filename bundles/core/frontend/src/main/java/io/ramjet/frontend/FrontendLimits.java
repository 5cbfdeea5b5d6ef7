package io.ramjet.frontend;

/**
 * What clients may cost a node.
 *
 * @param maxConnections open connections, over all protocols
 * @param maxBufferedBytes requests that have not run and replies that have not left, over all connections
 * @param requestTimeoutMs how long a request may stay incomplete, or replies unread, without progress
 */
public record FrontendLimits(int maxConnections, long maxBufferedBytes, int requestTimeoutMs) {
    public FrontendLimits {
        if (maxConnections < 1 || maxBufferedBytes < 1 || requestTimeoutMs < 1) {
            throw new IllegalArgumentException("the connection, buffer and time limits must be positive");
        }
    }
}
