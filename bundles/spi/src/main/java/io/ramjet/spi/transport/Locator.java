package io.ramjet.spi.transport;

/** Where something listens, such as {@code tcp://127.0.0.1:7379}. */
public record Locator(String scheme, String host, int port) {
    /** The host and port as people type them. */
    public String address() {
        return (host.indexOf(':') >= 0 ? "[" + host + "]" : host) + ":" + port;
    }

    @Override
    public String toString() {
        return scheme + "://" + address();
    }
}
