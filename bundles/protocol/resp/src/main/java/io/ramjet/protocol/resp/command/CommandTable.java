package io.ramjet.protocol.resp.command;

import io.ramjet.api.Limits;
import io.ramjet.memory.Memory;
import io.ramjet.protocol.resp.value.DumpPayload;
import io.ramjet.protocol.resp.wire.ArgumentLimits;
import io.ramjet.protocol.resp.wire.Ascii;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Every command, found by the bytes of its name in any case. It never changes. */
public final class CommandTable implements ArgumentLimits {
    private static final int BUCKETS = 1024;
    private static final int MAX_NAME_BYTES = 32;
    private static final int UPPER_CASE_OF_THREE = 0xDFDFDF;
    private static final int GET = 'G' | 'E' << 8 | 'T' << 16;
    private static final int SET = 'S' | 'E' << 8 | 'T' << 16;

    private final Map<String, Command> byName = new LinkedHashMap<>();
    private final @Nullable Command[] buckets = new Command[BUCKETS];
    private final List<Command> commands;
    private final Command get;
    private final Command set;

    public CommandTable(List<Family> families) {
        commands =
                families.stream().flatMap(family -> family.commands().stream()).toList();
        for (Command command : commands) {
            if (byName.put(command.name(), command) != null) {
                throw new IllegalArgumentException("two commands are named " + command.name());
            }
            command.subcommands().forEach(subcommand -> byName.put(subcommand.name(), subcommand));
            int bucket = command.name().chars().reduce(0, CommandTable::mix);
            while (buckets[bucket] != null) {
                bucket = (bucket + 1) % BUCKETS;
            }
            buckets[bucket] = command;
        }
        get = Objects.requireNonNull(byName.get("get"));
        set = Objects.requireNonNull(byName.get("set"));
    }

    public Command get() {
        return get;
    }

    public Command set() {
        return set;
    }

    /** The commands, without their subcommands. */
    public List<Command> commands() {
        return commands;
    }

    public Collection<Command> commandsAndSubcommands() {
        return Collections.unmodifiableCollection(byName.values());
    }

    /** Finds a command, or a subcommand as {@code container|name}. */
    public @Nullable Command find(String name) {
        return byName.get(name.toLowerCase(Locale.ROOT));
    }

    /** Finds a command. One readable byte must follow the name. */
    public @Nullable Command find(long address, int length) {
        if (length == 3) {
            int word = Memory.getInt(address) & UPPER_CASE_OF_THREE;
            if (word == GET) {
                return get;
            }
            if (word == SET) {
                return set;
            }
        }
        return length > MAX_NAME_BYTES ? null : probe(address, length);
    }

    @Override
    public @Nullable String refusal(long nameAddress, int nameLength, int index, long length) {
        if (index == 0) {
            return "unknown command: its name has " + length + " bytes";
        }
        Command command = find(nameAddress, nameLength);
        if (command != null && command.hasKeyAt(index)) {
            return "a key of " + length + " bytes is over the limit of " + Limits.MAX_KEY_BYTES;
        }
        boolean dumped = command != null && command.name().equals("restore");
        return length > Limits.MAX_VALUE_BYTES + (dumped ? DumpPayload.MAX_OVERHEAD_BYTES : 0)
                ? "a value of " + length + " bytes is over the limit of " + Limits.MAX_VALUE_BYTES
                : null;
    }

    private @Nullable Command probe(long address, int length) {
        int bucket = 0;
        for (int i = 0; i < length; i++) {
            bucket = mix(bucket, Memory.getByte(address + i));
        }
        while (true) {
            Command command = buckets[bucket];
            if (command == null || Ascii.spells(address, length, command.name())) {
                return command;
            }
            bucket = (bucket + 1) % BUCKETS;
        }
    }

    private static int mix(int hash, int character) {
        return (31 * hash + (character | 0x20)) & (BUCKETS - 1);
    }
}
