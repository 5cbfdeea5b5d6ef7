package io.ramjet.protocol.resp.family;

import io.ramjet.protocol.resp.command.Call;
import io.ramjet.protocol.resp.command.Command;
import io.ramjet.protocol.resp.command.CommandTable;
import io.ramjet.protocol.resp.command.Family;
import io.ramjet.protocol.resp.command.KeySpec;
import io.ramjet.protocol.resp.value.Glob;
import io.ramjet.protocol.resp.wire.Arguments;
import io.ramjet.protocol.resp.wire.ReplyWriter;
import io.ramjet.protocol.resp.wire.RespError;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** COMMAND: the command table, for clients that route by it and for redis-cli's hints. */
final class IntrospectionCommands {
    private static final String UNORDERED = "nondeterministic_output_order";

    private IntrospectionCommands() {}

    static Family family() {
        Family family = new Family("server", "@connection loading stale");
        family.define("command|count", "Counts the commands.")
                .arity(2)
                .handler(call -> call.reply().integer(table(call).commands().size()));
        family.define("command|info [command-name]...", "Returns the arity, flags and keys of commands.")
                .arity(-2)
                .traits(UNORDERED)
                .handler(IntrospectionCommands::info);
        family.define("command|docs [command-name]...", "Returns the summaries and arguments of commands.")
                .arity(-2)
                .traits(UNORDERED)
                .handler(IntrospectionCommands::docs);
        family.define(
                        "command|list [FILTERBY (MODULE module-name|ACLCAT category|PATTERN pattern:pattern)]",
                        "Returns the names of commands.")
                .arity(-2)
                .traits(UNORDERED)
                .handler(IntrospectionCommands::list);
        family.define("command|getkeys command arg...", "Picks the keys out of a request.")
                .arity(-4)
                .handler(call -> keys(call, false));
        family.define("command|getkeysandflags command arg...", "Picks the keys out of a request, with their use.")
                .arity(-4)
                .handler(call -> keys(call, true));
        family.define("command", "Returns the arity, flags and keys of every command.")
                .arity(-1)
                .traits(UNORDERED)
                .handler(IntrospectionCommands::info);
        return family;
    }

    private static CommandTable table(Call call) {
        return call.server().commands();
    }

    private static void info(Call call) {
        Arguments arguments = call.arguments();
        if (arguments.count() <= 2) {
            CommandDescriptions.writeInfo(call.reply(), table(call).commands());
            return;
        }
        call.reply().array(arguments.count() - 2);
        for (int i = 2; i < arguments.count(); i++) {
            Command command = table(call).find(arguments.quote(i));
            if (command == null) {
                call.reply().nil();
            } else {
                CommandDescriptions.writeInfo(call.reply(), command);
            }
        }
    }

    private static void docs(Call call) {
        Arguments arguments = call.arguments();
        List<Command> commands =
                new ArrayList<>(arguments.count() == 2 ? table(call).commands() : List.of());
        for (int i = 2; i < arguments.count(); i++) {
            Command command = table(call).find(arguments.quote(i));
            if (command != null) {
                commands.add(command);
            }
        }
        CommandDescriptions.writeDocs(call.reply(), commands);
    }

    private static void list(Call call) {
        List<Command> commands = table(call).commandsAndSubcommands().stream()
                .filter(filter(call.arguments()))
                .toList();
        call.reply().array(commands.size());
        commands.forEach(command -> call.reply().bulk(command.name()));
    }

    private static Predicate<Command> filter(Arguments arguments) {
        if (arguments.count() == 2) {
            return _ -> true;
        }
        if (arguments.count() != 5 || !arguments.is(2, "filterby")) {
            throw RespError.syntax();
        }
        String wanted = arguments.text(4).toLowerCase(Locale.ROOT);
        if (arguments.is(3, "aclcat")) {
            return command -> CommandDescriptions.categories(command).contains("@" + wanted);
        }
        if (arguments.is(3, "pattern")) {
            Glob pattern = new Glob(wanted);
            return command -> pattern.matches(command.name());
        }
        if (arguments.is(3, "module")) {
            return _ -> false;
        }
        throw RespError.syntax();
    }

    private static void keys(Call call, boolean withFlags) {
        Arguments request = call.arguments().from(2);
        Command named = table(call).find(request.address(0), request.length(0));
        Command command = named == null ? null : named.narrow(request);
        if (command == null) {
            throw RespError.of("Invalid command specified");
        }
        if (command.keySpecs().isEmpty()) {
            throw RespError.of("The command has no key arguments");
        }
        if (!command.accepts(request.count())) {
            throw RespError.of("Invalid number of arguments specified for command");
        }
        List<KeySpec> specs = command.keysOf(request);
        ReplyWriter reply = call.reply();
        reply.array(specs.stream()
                .mapToInt(spec -> (int) positions(spec, request).count())
                .sum());
        for (KeySpec spec : specs) {
            positions(spec, request).forEach(position -> {
                if (withFlags) {
                    reply.array(2);
                }
                reply.bulk(request.address(position), request.length(position));
                if (withFlags) {
                    CommandDescriptions.writeWords(reply, spec.flags());
                }
            });
        }
    }

    private static IntStream positions(KeySpec spec, Arguments request) {
        return IntStream.range(1, request.count()).filter(spec::covers);
    }
}
