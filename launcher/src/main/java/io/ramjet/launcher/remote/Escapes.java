package io.ramjet.launcher.remote;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.util.HexFormat;

/** Shows bytes on one line that cannot steer a terminal. UTF-8 text stays; distinct bytes never look the same. */
final class Escapes {
    private Escapes() {}

    static String of(byte[] bytes) {
        StringBuilder shown = new StringBuilder(bytes.length);
        CharsetDecoder decoder = UTF_8.newDecoder();
        ByteBuffer rest = ByteBuffer.wrap(bytes);
        CharBuffer text = CharBuffer.allocate(Math.min(bytes.length + 2, 8192));
        while (rest.hasRemaining()) {
            CoderResult result = decoder.decode(rest, text.clear(), true);
            text.flip().codePoints().forEach(character -> append(shown, character));
            if (result.isError()) {
                appendHex(shown, rest.get());
            }
        }
        return shown.toString();
    }

    static String of(String text) {
        return of(text.getBytes(UTF_8));
    }

    private static void append(StringBuilder shown, int character) {
        switch (character) {
            case '\\' -> shown.append("\\\\");
            case '\n' -> shown.append("\\n");
            case '\r' -> shown.append("\\r");
            case '\t' -> shown.append("\\t");
            default -> {
                if (isInvisible(character)) {
                    for (byte part : Character.toString(character).getBytes(UTF_8)) {
                        appendHex(shown, part);
                    }
                } else {
                    shown.appendCodePoint(character);
                }
            }
        }
    }

    private static boolean isInvisible(int character) {
        int type = Character.getType(character);
        return type == Character.CONTROL
                || type == Character.FORMAT
                || type == Character.LINE_SEPARATOR
                || type == Character.PARAGRAPH_SEPARATOR;
    }

    private static void appendHex(StringBuilder shown, byte value) {
        shown.append("\\x").append(HexFormat.of().toHexDigits(value));
    }
}
