package io.ramjet.rpc;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.spi.protocol.ReplyBuffer;
import java.util.Arrays;

/**
 * The body of every reply but an {@link Frame#OK} one.
 *
 * <pre>
 * u8 code | message, in UTF-8
 * </pre>
 */
public final class ErrorLayout {
    private static final int MAX_MESSAGE_CHARS = 1000;
    /** The longest body. */
    public static final int MAX_BYTES = 1 + 3 * MAX_MESSAGE_CHARS;

    private ErrorLayout() {}

    /** Writes a whole {@link Frame#ERROR} reply. */
    public static void reply(ReplyBuffer out, long frameId, ErrorCode code, String message) {
        reply(out, Frame.ERROR, frameId, code, message);
    }

    /** Writes a whole reply. */
    public static void reply(ReplyBuffer out, int type, long frameId, ErrorCode code, String message) {
        int start = Frame.beginReply(out, type, frameId);
        Frame.appendByte(out, number(code));
        Frame.append(
                out,
                message.substring(0, Math.min(message.length(), MAX_MESSAGE_CHARS))
                        .getBytes(UTF_8));
        Frame.endReply(out, start);
    }

    /** A code that only a newer node knows is an unknown outcome, since that claims nothing. */
    public static RamjetException read(BodyReader body) {
        int number = body.u8();
        ErrorCode code = Arrays.stream(ErrorCode.values())
                .filter(candidate -> number(candidate) == number)
                .findFirst()
                .orElse(ErrorCode.OUTCOME_UNKNOWN);
        return new RamjetException(code, body.text(body.remaining()));
    }

    private static int number(ErrorCode code) {
        return switch (code) {
            case INVALID_ARGUMENT -> 1;
            case TOO_LARGE -> 2;
            case NO_SUCH_TABLE -> 3;
            case TABLE_EXISTS -> 4;
            case OUT_OF_MEMORY -> 5;
            case JOURNAL_UNAVAILABLE -> 6;
            case UNAVAILABLE -> 7;
            case OUTCOME_UNKNOWN -> 8;
        };
    }
}
