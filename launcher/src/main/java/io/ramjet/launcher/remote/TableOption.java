package io.ramjet.launcher.remote;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.Ramjet;
import io.ramjet.api.RamjetException;
import io.ramjet.api.Table;
import picocli.CommandLine.Option;

/** The option that picks the table of a command on records. */
final class TableOption {
    @Option(names = "--table", paramLabel = "NAME", description = "The table (default: ${DEFAULT-VALUE}).")
    private String name = Ramjet.DEFAULT_TABLE;

    Table of(Ramjet client) {
        return client.table(name);
    }

    RamjetException noSuchKey(byte[] key) {
        return new RamjetException(
                ErrorCode.INVALID_ARGUMENT,
                "there is no key '" + Escapes.of(key) + "' in table '" + name + "'; 'ramjet scan' lists the keys");
    }
}
