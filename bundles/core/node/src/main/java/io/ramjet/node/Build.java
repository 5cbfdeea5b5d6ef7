package io.ramjet.node;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.Objects;

/** Facts about this build, which bnd writes into the bundle. */
final class Build {
    static final String VERSION = read("/io/ramjet/node/version");

    private Build() {}

    private static String read(String resource) {
        try (InputStream in = Objects.requireNonNull(Build.class.getResourceAsStream(resource), resource)) {
            return new String(in.readAllBytes(), StandardCharsets.UTF_8).strip();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
