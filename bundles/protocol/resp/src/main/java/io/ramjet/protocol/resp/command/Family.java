package io.ramjet.protocol.resp.command;

import io.ramjet.protocol.resp.wire.ReplyWriter;
import io.ramjet.protocol.resp.wire.RespError;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/** Collects the commands of one of Redis's groups, such as {@code string}. */
public final class Family {
    private final String group;
    private final String sharedTraits;
    private final List<Command> commands = new ArrayList<>();

    /** Every command gets the shared traits. */
    public Family(String group, String sharedTraits) {
        this.group = group;
        this.sharedTraits = sharedTraits;
    }

    /** Starts a row. The synopsis is the command's name and then its usage. */
    public Row define(String synopsis, String summary) {
        return new Row(synopsis, summary);
    }

    /** Adds a command that is nothing but its subcommands, which are defined already. */
    public void container(String name, String summary) {
        Row row = define(name, summary).arity(-2);
        row.traits.clear();
        row.handler(_ -> {
            throw RespError.arity(name);
        });
    }

    public List<Command> commands() {
        return List.copyOf(commands);
    }

    private static List<String> words(String text) {
        return text.isEmpty() ? List.of() : List.of(text.split(" ", -1));
    }

    /** A row of the table, which {@link #handler} or {@link #atomic} ends. */
    public final class Row {
        private final String name;
        private final String usage;
        private final String summary;
        private final Set<String> traits = new LinkedHashSet<>(words(sharedTraits));
        private final List<KeySpec> keySpecs = new ArrayList<>();
        private int arity = 1;
        private @Nullable KeyFinder keyFinder;
        private @Nullable ToIntFunction<Call> targetDatabase;

        private Row(String synopsis, String summary) {
            String[] parts = synopsis.split(" ", 2);
            name = parts[0];
            usage = parts.length > 1 ? parts[1] : "";
            this.summary = summary;
        }

        public Row arity(int count) {
            arity = count;
            return this;
        }

        /** Adds traits, with spaces between them. */
        public Row traits(String text) {
            traits.addAll(words(text));
            return this;
        }

        public Row key(int position, String flags) {
            return keys(position, position, 1, flags);
        }

        /** Adds keys, which must follow on from those before. */
        public Row keys(int first, int last, int step, String flags) {
            keySpecs.add(new KeySpec(first, last, step, words(flags)));
            return this;
        }

        public Row movableKeys(KeyFinder finder) {
            keyFinder = finder;
            return traits("movablekeys");
        }

        /** Says which database the command writes to. Its table is made before the command is forwarded. */
        public Row targetDatabase(ToIntFunction<Call> finder) {
            targetDatabase = finder;
            return this;
        }

        /** The whole command runs under the locks of its keys. */
        public void atomic(Procedure procedure) {
            handler(call -> call.atomically(procedure));
        }

        /** Ends the row. Earlier rows named {@code name|...} become its subcommands, beside a HELP. */
        public void handler(Handler handler) {
            List<Command> subcommands = takeSubcommands();
            KeySpec none = new KeySpec(0, 0, 0, List.of());
            KeySpec first = keySpecs.isEmpty() ? none : keySpecs.getFirst();
            KeySpec last = keySpecs.isEmpty() ? none : keySpecs.getLast();
            commands.add(new Command(
                    name,
                    group,
                    usage,
                    summary,
                    arity,
                    Collections.unmodifiableSet(traits),
                    List.copyOf(keySpecs),
                    first.first(),
                    last.last(),
                    first.step(),
                    keyFinder,
                    targetDatabase,
                    traits.contains("readonly"),
                    subcommands,
                    handler));
        }

        private List<Command> takeSubcommands() {
            Predicate<Command> mine = command -> command.name().startsWith(name + "|");
            if (commands.stream().noneMatch(mine)) {
                return List.of();
            }
            List<Command> subcommands = new ArrayList<>();
            define(name + "|help", "Lists the subcommands.")
                    .arity(2)
                    .traits("loading stale")
                    .handler(call -> help(call.reply(), subcommands));
            commands.stream().filter(mine).forEach(subcommands::add);
            commands.removeIf(mine);
            return List.copyOf(subcommands);
        }

        private void help(ReplyWriter reply, List<Command> subcommands) {
            reply.array(1 + 2 * subcommands.size());
            reply.status(name.toUpperCase(Locale.ROOT) + " takes these subcommands:");
            for (Command subcommand : subcommands) {
                String arguments = subcommand.usage().replaceAll(":[a-z-]+", "");
                reply.status((subcommand.shortName().toUpperCase(Locale.ROOT) + " " + arguments).strip());
                reply.status("    " + subcommand.summary());
            }
        }
    }
}
