package io.ramjet.protocol.resp;

import io.ramjet.memory.Memory;
import io.ramjet.memory.Pages;
import io.ramjet.protocol.resp.wire.Ascii;
import java.util.Random;

/** A string off the heap, in a block of exactly its size, so that the checked mode catches any access past it. */
public record Text(long address, int length) implements AutoCloseable {
    public static Text of(String text) {
        long address = Pages.allocate(text.length());
        Memory.copy(Ascii.bytes(text), 0, address, text.length());
        return new Text(address, text.length());
    }

    public static String random(Random random, String alphabet, int lengthBound) {
        StringBuilder text = new StringBuilder();
        random.ints(random.nextInt(lengthBound), 0, alphabet.length()).forEach(i -> text.append(alphabet.charAt(i)));
        return text.toString();
    }

    @Override
    public void close() {
        Pages.free(address);
    }
}
