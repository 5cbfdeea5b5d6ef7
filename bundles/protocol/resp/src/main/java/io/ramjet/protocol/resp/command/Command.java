package io.ramjet.protocol.resp.command;

import io.ramjet.protocol.resp.wire.Arguments;
import java.util.List;
import java.util.Set;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * One row of the command table.
 *
 * @param name in lower case; a subcommand's is {@code container|name}
 * @param usage the arguments after the name, as the manual would show them
 * @param arity the number of arguments with the name; if negative, the least number
 * @param traits its flags, its {@code @categories} and its tips for cluster clients, in Redis's words
 * @param firstKey the first key's position, or zero; with the next two, it sums up the specs
 * @param keyFinder set if the specs do not tell every key
 * @param targetDatabase set if the command may write to another database than the selected one
 */
public record Command(
        String name,
        String group,
        String usage,
        String summary,
        int arity,
        Set<String> traits,
        List<KeySpec> keySpecs,
        int firstKey,
        int lastKey,
        int keyStep,
        @Nullable KeyFinder keyFinder,
        @Nullable ToIntFunction<Call> targetDatabase,
        boolean readOnly,
        List<Command> subcommands,
        Handler handler) {

    public boolean accepts(int argumentCount) {
        if (keyStep > 1 && (argumentCount - firstKey) % keyStep != 0) {
            return false;
        }
        return arity < 0 ? argumentCount >= -arity : argumentCount == arity;
    }

    /** The name without its container's. */
    public String shortName() {
        return name.substring(name.indexOf('|') + 1);
    }

    /** The subcommand that the request names, this command if it has none or the request names none, or null. */
    public @Nullable Command narrow(Arguments arguments) {
        if (subcommands.isEmpty() || arguments.count() < 2) {
            return this;
        }
        for (Command subcommand : subcommands) {
            if (arguments.is(1, subcommand.shortName())) {
                return subcommand;
            }
        }
        return null;
    }

    /** Where the keys of a request stand. */
    public List<KeySpec> keysOf(Arguments arguments) {
        return keyFinder == null ? keySpecs : keyFinder.find(arguments);
    }

    /** Whether the position may hold a key, as far as that can be told without the other arguments. */
    boolean hasKeyAt(int position) {
        return keyFinder != null
                || keySpecs.stream().anyMatch(spec -> spec.covers(position))
                || subcommands.stream().anyMatch(subcommand -> subcommand.hasKeyAt(position));
    }
}
