package io.ramjet.protocol.resp.wire;

import io.ramjet.memory.Memory;
import java.util.regex.Pattern;

/** Recognises HTTP, with which a web page could otherwise have a browser send commands in a request's body. */
final class HttpDetector {
    private static final Pattern REQUEST_LINE =
            Pattern.compile("(?:CONNECT [^ ]++|[^ ]++ (?:\\*|(?:/|[a-zA-Z]++://)[^ ]*+)) HTTP/\\d\\.\\d");
    private static final String VERSION = " http/";
    private static final int VERSION_BYTES = " HTTP/1.1".length();

    private HttpDetector() {}

    /** Whether the line is a request line of any method, or starts with {@code POST} or {@code Host:}. */
    static boolean isHttp(long start, long lineFeed) {
        int length = (int) (lineFeed - start);
        if (length > 0 && Memory.getByte(lineFeed - 1) == '\r') {
            length--;
        }
        int head = Math.min(length, "host:".length());
        if (Ascii.spells(start, head, "host:") || Ascii.spells(start, head, "post ")) {
            return true;
        }
        return length > VERSION_BYTES
                && Ascii.spells(start + length - VERSION_BYTES, VERSION.length(), VERSION)
                && REQUEST_LINE.matcher(Ascii.text(start, length)).matches();
    }
}
