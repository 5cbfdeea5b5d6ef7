package io.ramjet.protocol.resp.wire;

import io.ramjet.memory.Memory;
import io.ramjet.spi.RecordView;
import io.ramjet.spi.protocol.ReplyBuffer;
import org.jspecify.annotations.Nullable;

/** Writes replies in RESP2 or RESP3. A reply that would overfill the buffer throws a {@link RespError}. */
public final class ReplyWriter {
    /** The most that a header or a number takes, with room for whole-word stores. */
    public static final int MAX_HEADER_BYTES = 24;

    /** The most that replies take. Errors may use a last mebibyte, so that there is always room to refuse. */
    public static final int MAX_REPLY_BYTES = ReplyBuffer.MAX_BYTES - (1 << 20);

    private static final long OK = word("+OK\r\n");
    private static final long RESP2_NULL = word("$-1\r\n");
    private static final long RESP3_NULL = word("_\r\n");
    private static final long[] BULK_HEADERS = new long[1024];

    static {
        for (int length = 0; length < BULK_HEADERS.length; length++) {
            BULK_HEADERS[length] = word('$', length);
        }
    }

    private ReplyBuffer out;
    private boolean resp3;

    public ReplyWriter(ReplyBuffer out) {
        this.out = out;
    }

    public void use(ReplyBuffer buffer, int version) {
        out = buffer;
        version(version);
    }

    public void version(int version) {
        resp3 = version == 3;
    }

    /** The place to which {@link #rewind} returns. */
    public int mark() {
        return out.size();
    }

    public void rewind(int mark) {
        out.truncate(mark);
    }

    public void ok() {
        put(OK);
    }

    public void nil() {
        put(resp3 ? RESP3_NULL : RESP2_NULL);
    }

    public void status(String text) {
        line('+', text);
    }

    /** The line starts with its code. Line breaks at its end are dropped, and others become spaces. */
    public void error(String text) {
        int length = text.length();
        while (text.charAt(length - 1) == '\r' || text.charAt(length - 1) == '\n') {
            length--;
        }
        line('-', text.substring(0, length).replace('\r', ' ').replace('\n', ' '));
    }

    public void integer(long value) {
        header(':', value);
    }

    public void array(int size) {
        header('*', size);
    }

    public void set(int size) {
        header(resp3 ? '~' : '*', size);
    }

    public void map(int pairs) {
        header(resp3 ? '%' : '*', resp3 ? pairs : 2L * pairs);
    }

    public void bulk(long address, int length) {
        out.advance(encodeBulk(address, length, reserve(length + MAX_HEADER_BYTES)));
    }

    public void bulk(String text) {
        Memory.copy(Ascii.bytes(text), 0, blankBulk(text.length()), text.length());
    }

    /** A record's value, or nil. */
    public void value(@Nullable RecordView record) {
        if (record == null) {
            nil();
        } else {
            bulk(record.valueAddress(), record.valueLength());
        }
    }

    /** Writes a name in a map. Its value comes next. */
    public ReplyWriter field(String name) {
        bulk(name);
        return this;
    }

    /** Writes a bulk string's framing, and returns where the caller puts its bytes before writing anything else. */
    public long blankBulk(int length) {
        header('$', length);
        long body = reserve(length + 2);
        Memory.putShort(body + length, (short) Ascii.CRLF);
        out.advance(length + 2);
        return body;
    }

    /** Text for people, which RESP3 marks as such. */
    public void verbatim(String text) {
        if (resp3) {
            header('=', text.length() + 4L);
            line('t', "xt:" + text);
        } else {
            bulk(text);
        }
    }

    /** Appends replies that are already encoded. */
    public void encoded(long address, int length) {
        Memory.copy(address, reserve(length), length);
        out.advance(length);
    }

    /** Encodes a bulk string where there is room for it and {@link #MAX_HEADER_BYTES}, and returns its size. */
    public static int encodeBulk(long address, int length, long to) {
        int header;
        if (length < BULK_HEADERS.length) {
            long word = BULK_HEADERS[length];
            Memory.putLong(to, word);
            header = (int) (word >>> 56);
        } else {
            header = encodeHeader('$', length, to);
        }
        Memory.copy(address, to + header, length);
        Memory.putShort(to + header + length, (short) Ascii.CRLF);
        return header + length + 2;
    }

    private static int encodeHeader(char type, long value, long to) {
        Memory.putByte(to, (byte) type);
        int digits = Decimal.format(value, to + 1);
        Memory.putShort(to + 1 + digits, (short) Ascii.CRLF);
        return digits + 3;
    }

    private void header(char type, long value) {
        out.advance(encodeHeader(type, value, reserve(MAX_HEADER_BYTES)));
    }

    private void line(char type, String text) {
        int length = text.length();
        long at = type == '-' ? out.reserve(length + 3) : reserve(length + 3);
        Memory.putByte(at, (byte) type);
        for (int i = 0; i < length; i++) {
            char next = text.charAt(i);
            Memory.putByte(at + 1 + i, (byte) (next > 0xFF ? '?' : next));
        }
        Memory.putShort(at + 1 + length, (short) Ascii.CRLF);
        out.advance(length + 3);
    }

    private void put(long word) {
        Memory.putLong(reserve(Long.BYTES), word);
        out.advance((int) (word >>> 56));
    }

    private long reserve(int bytes) {
        if (bytes > MAX_REPLY_BYTES - out.size()) {
            throw RespError.replyTooLong(MAX_REPLY_BYTES);
        }
        return out.reserve(bytes);
    }

    private static long word(char type, int number) {
        return word(String.valueOf(type).concat(Integer.toString(number)).concat("\r\n"));
    }

    /** Packs up to seven bytes, with their number in the eighth. */
    private static long word(String text) {
        long word = (long) text.length() << 56;
        for (int i = 0; i < text.length(); i++) {
            word |= (long) text.charAt(i) << (8 * i);
        }
        return word;
    }
}
