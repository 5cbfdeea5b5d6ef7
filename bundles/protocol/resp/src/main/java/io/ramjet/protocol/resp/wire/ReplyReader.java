package io.ramjet.protocol.resp.wire;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;

/** Reads, in order, the parts of a reply that another node's {@link ReplyWriter} wrote. It has no nested arrays. */
public final class ReplyReader {
    private final byte[] bytes;
    private int at;

    /** An error reply is thrown. */
    public ReplyReader(byte[] bytes) {
        if (bytes.length == 0) {
            throw RespError.lostReply();
        }
        if (bytes[0] == '-') {
            throw new RespError(new String(bytes, 1, bytes.length - 3, StandardCharsets.ISO_8859_1));
        }
        this.bytes = bytes;
    }

    /** Reads an integer, or the header of an array or a bulk string. That of nil is negative. */
    public long number() {
        int start = at + 1;
        int end = start;
        while (bytes[end] != '\r') {
            end++;
        }
        at = end + 2;
        return end == start ? -1 : Long.parseLong(new String(bytes, start, end - start, StandardCharsets.ISO_8859_1));
    }

    /** Reads a bulk string, as a view. Nil is empty. */
    public ByteBuffer bulk() {
        int length = (int) number();
        ByteBuffer body = ByteBuffer.wrap(bytes, at, Math.max(0, length));
        at += length < 0 ? 0 : length + 2;
        return body;
    }

    public String text() {
        return StandardCharsets.ISO_8859_1.decode(bulk()).toString();
    }

    /** Reads a bulk string or nil, as a view that includes its framing. */
    public ByteBuffer framed() {
        int start = at;
        bulk();
        return ByteBuffer.wrap(bytes, start, at - start);
    }
}
