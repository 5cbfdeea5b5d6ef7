package io.ramjet.protocol.resp;

import io.ramjet.memory.KeySlots;
import io.ramjet.protocol.resp.command.Client;
import io.ramjet.protocol.resp.command.Command;
import io.ramjet.protocol.resp.command.KeySpec;
import io.ramjet.protocol.resp.command.Server;
import io.ramjet.protocol.resp.wire.Ascii;
import io.ramjet.protocol.resp.wire.FrameScanner;
import io.ramjet.protocol.resp.wire.RequestOutline;
import io.ramjet.spi.Key;
import io.ramjet.spi.dispatch.DispatchedBatch;
import io.ramjet.spi.protocol.RequestPreview;
import io.ramjet.spi.store.StoreSession;
import io.ramjet.spi.store.Table;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Tells a dispatch the slot and the size of a connection's next requests. */
final class RequestPreviewer {
    /** The commands whose work grows with the values that they find, because they send, copy or search them. */
    private static final Set<String> READ_WHOLE_VALUES = Set.of(
            "get",
            "getdel",
            "getex",
            "getset",
            "mget",
            "dump",
            "append",
            "setrange",
            "setbit",
            "bitcount",
            "bitpos",
            "copy",
            "rename",
            "renamenx",
            "lcs");

    private final Server server;
    private final Client client;
    private final FrameScanner scanner;
    private final RequestOutline outline = new RequestOutline();
    private final Key key = new Key();

    RequestPreviewer(Server server, Client client, FrameScanner scanner) {
        this.server = server;
        this.client = client;
        this.scanner = scanner;
    }

    boolean preview(long start, int available, boolean first, @Nullable StoreSession sizer, RequestPreview into) {
        long limit = start + available;
        long end = first ? scanner.endOfHead(start, limit, outline) : outline.endOf(start, limit);
        if (end == RequestOutline.UNKNOWN) {
            return false;
        }
        int length = (int) (end - start);
        Command command = first && scanner.isDiscarding() ? null : seekFirstKey(start, end);
        if (command == null) {
            into.setKeyless(length);
            return true;
        }
        int slot = KeySlots.of(outline.address(), outline.length());
        Table table = server.table(client.database());
        if (table != null && !table.owns(slot)) {
            into.set(length, DispatchedBatch.NO_SLOT, 0);
        } else if (table != null && sizer != null && READ_WHOLE_VALUES.contains(command.name())) {
            into.set(length, slot, valueBytes(sizer, table, command));
        } else {
            into.set(length, slot, 0);
        }
        return true;
    }

    /** Returns the request's command, with the outline at its first key; or null if it has none. */
    private @Nullable Command seekFirstKey(long start, long end) {
        outline.open(start, end);
        Command command = outline.advance(1) ? server.commands().find(outline.address(), outline.length()) : null;
        int position = 0;
        if (command != null && !command.subcommands().isEmpty()) {
            command = outline.advance(1) ? subcommand(command.subcommands()) : null;
            position = 1;
        }
        return command != null && command.firstKey() > position && outline.advance(command.firstKey() - position)
                ? command
                : null;
    }

    private @Nullable Command subcommand(List<Command> subcommands) {
        for (Command subcommand : subcommands) {
            if (Ascii.spells(outline.address(), outline.length(), subcommand.shortName())) {
                return subcommand;
            }
        }
        return null;
    }

    private long valueBytes(StoreSession sizer, Table table, Command command) {
        long bytes = 0;
        int keys = 0;
        do {
            if (keys++ < RequestPreview.MAX_SIZED_KEYS) {
                sizer.bind(key, outline.address(), outline.length());
                bytes += sizer.sizeOf(table, key);
            }
        } while (command.lastKey() == KeySpec.TO_THE_END && outline.advance(command.keyStep()));
        return bytes * keys / Math.min(keys, RequestPreview.MAX_SIZED_KEYS);
    }
}
