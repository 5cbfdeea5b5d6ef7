package io.ramjet.coordinator;

import java.io.IOException;

/** A command as the consensus log stores it: an {@link Envelope} with magic {@code RJCC}. */
public final class CommandCodec {
    private static final int MAGIC = 0x524a4343;
    private static final int FORMAT = 1;

    private CommandCodec() {}

    public static byte[] encode(Command command) {
        return Envelope.seal(MAGIC, FORMAT, Command.class, command);
    }

    /** Reads a command. An exception's message is a clause, such as "is damaged", that can follow a file's name. */
    public static Command decode(byte[] bytes) throws IOException {
        return Envelope.open(MAGIC, FORMAT, Command.class, bytes);
    }
}
