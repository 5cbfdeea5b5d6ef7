package io.ramjet.client;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.spi.transport.Locator;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads addresses as people type them: {@code HOST:PORT}, with an IPv6 host in brackets, or a whole locator. */
final class Addresses {
    private static final Pattern FORM = Pattern.compile("(?:([a-z]+)://)?(?:\\[([\\w:.%]+)]|([\\w.-]+)):(\\d{1,5})");
    private static final int MAX_PORT = 65_535;

    private Addresses() {}

    static Locator parse(String address) {
        Matcher parts = FORM.matcher(address);
        int port = parts.matches() ? Integer.parseInt(parts.group(4)) : 0;
        if (port < 1 || port > MAX_PORT) {
            throw new RamjetException(
                    ErrorCode.INVALID_ARGUMENT,
                    "'" + address + "' is no address; write HOST:PORT, such as 127.0.0.1:7379");
        }
        return new Locator(
                Objects.requireNonNullElse(parts.group(1), "tcp"),
                Objects.requireNonNullElse(parts.group(2), parts.group(3)),
                port);
    }
}
