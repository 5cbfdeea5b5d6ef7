package io.ramjet.launcher.remote;

import io.ramjet.api.ClientOptions;
import io.ramjet.api.Durability;
import io.ramjet.api.ErrorCode;
import io.ramjet.api.Ramjet;
import io.ramjet.api.RamjetException;
import io.ramjet.api.TableInfo;
import io.ramjet.api.TableOptions;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code ramjet table}. */
@Command(
        name = "table",
        description = "Create, list, set or drop tables.",
        customSynopsis = {
            "ramjet table create NAME [--durability MODE] [--engine NAME] [--one-sided-reads on]",
            "       ramjet table list [NAME]",
            "       ramjet table set NAME [--durability MODE] [--one-sided-reads on|off]",
            "       ramjet table drop NAME"
        })
public final class TableCommand implements Callable<Integer> {
    // A table that gains a journal is written out whole before the node answers.
    private static final Duration SET_TIMEOUT = Duration.ofHours(1);
    private static final List<String> ACTIONS = List.of("create", "list", "set", "drop");

    @Mixin
    private final ServerOption server = new ServerOption();

    @Parameters(index = "0", paramLabel = "ACTION", description = "create, list, set or drop.")
    private String action = "";

    @Parameters(index = "1", arity = "0..1", paramLabel = "NAME", description = "The table.")
    private @Nullable String name;

    @Option(names = "--table", paramLabel = "NAME", description = "Another way to name the table.")
    private @Nullable String nameOption;

    @Option(
            names = "--durability",
            paramLabel = "MODE",
            converter = DurabilityConverter.class,
            description = "sync, buffered or none (default for a new table: the node's setting).")
    private @Nullable Durability durability;

    @Option(
            names = "--engine",
            paramLabel = "NAME",
            description = "The engine of a new table (default: the node's setting).")
    private @Nullable String engine;

    @Option(
            names = "--one-sided-reads",
            paramLabel = "on|off",
            description = "Whether clients on shm or infiniband may read records straight from the owner's memory"
                    + " (default for a new table: off).")
    private @Nullable String oneSidedReads;

    @Override
    public Integer call() {
        checkCall();
        String table = Objects.requireNonNullElse(name != null ? name : nameOption, "");
        ClientOptions options = ClientOptions.defaults().withTransports();
        try (Ramjet client = server.connect(action.equals("set") ? options.withTimeout(SET_TIMEOUT) : options)) {
            switch (action) {
                case "create" -> client.createTable(table, tableOptions());
                case "set" -> set(client, table);
                case "drop" -> client.dropTable(table);
                default -> list(client, table);
            }
        }
        return 0;
    }

    private void checkCall() {
        if (!ACTIONS.contains(action)) {
            throw server.wrongCall("'" + action + "' is no action; write create, list, set or drop");
        }
        if (name != null && nameOption != null && !name.equals(nameOption)) {
            throw server.wrongCall("two tables are named; give either NAME or --table");
        }
        if (name == null && nameOption == null && !action.equals("list")) {
            throw server.wrongCall("name the table, as in 'ramjet table " + action + " NAME'");
        }
        if (action.equals("set") && durability == null && oneSidedReads == null) {
            throw server.wrongCall("say what to set, as in 'ramjet table set NAME --durability buffered'");
        }
        if (engine != null && !action.equals("create")) {
            throw server.wrongCall("--engine goes only with 'table create'");
        }
        if (durability != null && !action.equals("create") && !action.equals("set")) {
            throw server.wrongCall("--durability goes only with 'table create' and 'table set'");
        }
        if (oneSidedReads != null && !action.equals("create") && !action.equals("set")) {
            throw server.wrongCall("--one-sided-reads goes only with 'table create' and 'table set'");
        }
        if (oneSidedReads != null && !List.of("on", "off").contains(oneSidedReads)) {
            throw server.wrongCall("--one-sided-reads is on or off, not '" + oneSidedReads + "'");
        }
    }

    private void set(Ramjet client, String table) {
        if (durability != null) {
            client.setDurability(table, durability);
        }
        if (oneSidedReads != null) {
            client.setOneSidedReads(table, oneSidedReads.equals("on"));
        }
    }

    private TableOptions tableOptions() {
        TableOptions options = TableOptions.defaults().withOneSidedReads("on".equals(oneSidedReads));
        options = engine == null ? options : options.withEngine(engine);
        return durability == null ? options : options.withDurability(durability);
    }

    private static void list(Ramjet client, String only) {
        List<List<String>> rows = new ArrayList<>();
        rows.add(List.of("TABLE", "ENGINE", "DURABILITY", "RECORDS", "BYTES", "ONE-SIDED"));
        for (TableInfo table : client.tables()) {
            if (only.isEmpty() || only.equals(table.name())) {
                rows.add(List.of(
                        table.name(),
                        table.engine(),
                        table.durability().label(),
                        Long.toString(table.records()),
                        Long.toString(table.payloadBytes()),
                        table.allowsOneSidedReads() ? "on" : "off"));
            }
        }
        if (rows.size() == 1 && !only.isEmpty()) {
            throw noSuchTable(only);
        }
        try (StandardOutput out = new StandardOutput()) {
            out.columns(rows);
        }
    }

    public static RamjetException noSuchTable(String name) {
        return new RamjetException(
                ErrorCode.NO_SUCH_TABLE, "there is no table '" + name + "'; 'ramjet table list' shows which there are");
    }
}
