package io.ramjet.protocol.resp.family;

import io.ramjet.protocol.resp.command.Command;
import io.ramjet.protocol.resp.command.KeySpec;
import io.ramjet.protocol.resp.wire.ReplyWriter;
import java.util.List;
import java.util.Set;

/** Writes rows of the command table as COMMAND INFO and COMMAND DOCS give them. */
final class CommandDescriptions {
    // Both are in the order in which Redis lists them.
    private static final List<String> FLAGS = List.of(("write readonly denyoom admin noscript loading stale"
                    + " skip_slowlog fast no_auth no_async_loading movablekeys allow_busy")
            .split(" ", -1));
    private static final List<String> CATEGORIES = List.of(("@keyspace @read @write @set @sortedset @list @string"
                    + " @bitmap @admin @fast @slow @dangerous @connection @transaction")
            .split(" ", -1));

    private CommandDescriptions() {}

    /** The declared categories, and those that follow from the flags. */
    static List<String> categories(Command command) {
        Set<String> traits = command.traits();
        return CATEGORIES.stream()
                .filter(category -> traits.contains(category)
                        || switch (category) {
                            case "@read" -> command.readOnly();
                            case "@write", "@fast", "@admin" -> traits.contains(category.substring(1));
                            case "@slow" -> !traits.contains("fast");
                            case "@dangerous" -> traits.contains("admin");
                            default -> false;
                        })
                .toList();
    }

    static void writeInfo(ReplyWriter reply, List<Command> commands) {
        reply.array(commands.size());
        commands.forEach(command -> writeInfo(reply, command));
    }

    static void writeInfo(ReplyWriter reply, Command command) {
        reply.array(10);
        reply.bulk(command.name());
        reply.integer(command.arity());
        writeWords(reply, FLAGS.stream().filter(command.traits()::contains).toList());
        reply.integer(command.firstKey());
        reply.integer(command.lastKey());
        reply.integer(command.keyStep());
        writeWords(reply, categories(command));
        List<String> tips = command.traits().stream()
                .filter(trait -> trait.contains("_policy:") || trait.startsWith("nondeterministic"))
                .toList();
        reply.set(tips.size());
        tips.forEach(reply::bulk);
        reply.set(command.keySpecs().size() + (command.keyFinder() == null ? 0 : 1));
        command.keySpecs().forEach(spec -> writeKeySpec(reply, spec));
        if (command.keyFinder() != null) {
            writeUnknownKeySpec(reply, command);
        }
        if (command.subcommands().isEmpty()) {
            reply.set(0);
        } else {
            writeInfo(reply, command.subcommands());
        }
    }

    static void writeWords(ReplyWriter reply, List<String> words) {
        reply.set(words.size());
        words.forEach(reply::status);
    }

    static void writeDocs(ReplyWriter reply, List<Command> commands) {
        reply.map(commands.size());
        for (Command command : commands) {
            List<Parameter> parameters = Parameter.parse(command.usage());
            boolean container = !command.subcommands().isEmpty();
            reply.field(command.name()).map(2 + (parameters.isEmpty() ? 0 : 1) + (container ? 1 : 0));
            reply.field("summary").bulk(command.summary());
            reply.field("group").bulk(command.group());
            if (!parameters.isEmpty()) {
                writeParameters(reply.field("arguments"), parameters);
            }
            if (container) {
                writeDocs(reply.field("subcommands"), command.subcommands());
            }
        }
    }

    private static void writeKeySpec(ReplyWriter reply, KeySpec spec) {
        reply.map(3);
        writeWords(reply.field("flags"), spec.flags());
        openSearch(reply, "begin_search", "index", 1);
        reply.field("index").integer(spec.first());
        openSearch(reply, "find_keys", "range", 3);
        reply.field("lastkey").integer(spec.last() == KeySpec.TO_THE_END ? -1 : spec.last() - spec.first());
        reply.field("keystep").integer(spec.step());
        reply.field("limit").integer(0);
    }

    /** Tells a client to ask COMMAND GETKEYS. */
    private static void writeUnknownKeySpec(ReplyWriter reply, Command command) {
        reply.map(3);
        writeWords(reply.field("flags"), command.readOnly() ? List.of("RO", "access") : List.of("RW", "update"));
        openSearch(reply, "begin_search", "unknown", 0);
        openSearch(reply, "find_keys", "unknown", 0);
    }

    private static void openSearch(ReplyWriter reply, String name, String type, int fields) {
        reply.field(name).map(2);
        reply.field("type").bulk(type);
        reply.field("spec").map(fields);
    }

    private static void writeParameters(ReplyWriter reply, List<Parameter> parameters) {
        reply.array(parameters.size());
        for (Parameter parameter : parameters) {
            boolean hasToken = !parameter.token().isEmpty();
            boolean hasFlags = !parameter.flags().isEmpty();
            boolean hasParts = !parameter.parts().isEmpty();
            reply.map(2 + (hasToken ? 1 : 0) + (hasFlags ? 1 : 0) + (hasParts ? 1 : 0));
            reply.field("name").bulk(parameter.name());
            reply.field("type").bulk(parameter.type());
            if (hasToken) {
                reply.field("token").bulk(parameter.token());
            }
            if (hasFlags) {
                writeWords(reply.field("flags"), parameter.flags());
            }
            if (hasParts) {
                writeParameters(reply.field("arguments"), parameter.parts());
            }
        }
    }
}
