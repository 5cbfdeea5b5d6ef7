package io.ramjet.datagram;

/** Why a RESET was sent. The order is that of the numbers on the wire. */
enum Reason {
    NO_CONNECTION("Connection reset"),
    NO_LISTENER("Connection refused"),
    FULL("the peer has too many connections"),
    OTHER_VERSION("the peer speaks another version of the datagram protocol; use tcp");

    private final String words;

    Reason(String words) {
        this.words = words;
    }

    static String describe(int code) {
        return code >= 0 && code < values().length ? values()[code].words : "refused, for reason " + code;
    }

    @SuppressWarnings("EnumOrdinal") // The order is the format.
    int code() {
        return ordinal();
    }
}
