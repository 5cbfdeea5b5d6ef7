package io.ramjet.launcher.remote;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Turns arguments into the bytes of keys and values. The JVM decodes arguments by the locale, and so loses whatever is
 * not text in it: all but ASCII under {@code LANG=C}. Linux keeps the original bytes, which are used in that case.
 */
final class ArgumentBytes {
    private static final char LOST = 0xFFFD;

    private final ServerOption command;
    private @Nullable List<byte[]> originals;

    ArgumentBytes(ServerOption command) {
        this.command = command;
    }

    /** Two arguments may have decayed to the same text, so ask for them in their order. */
    byte[] of(String argument) {
        if (argument.indexOf(LOST) < 0) {
            return argument.getBytes(UTF_8);
        }
        if (originals == null) {
            originals = readOriginals();
        }
        Charset locale = Charset.forName(System.getProperty("sun.jnu.encoding", "UTF-8"), UTF_8);
        for (int i = 0; i < originals.size(); i++) {
            if (new String(originals.get(i), locale).equals(argument)) {
                return originals.remove(i);
            }
        }
        throw command.wrongCall("an argument is not text in this locale; use a UTF-8 locale, or --stdin for a value");
    }

    private static List<byte[]> readOriginals() {
        List<byte[]> arguments = new ArrayList<>();
        try {
            // This charset has one character for each byte.
            for (String raw : Files.readString(Path.of("/proc/self/cmdline"), StandardCharsets.ISO_8859_1)
                    .split("\0", -1)) {
                arguments.add(raw.replaceFirst("^--prefix=", "").getBytes(StandardCharsets.ISO_8859_1));
            }
            return arguments;
        } catch (IOException e) {
            return arguments;
        }
    }
}
