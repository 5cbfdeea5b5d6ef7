package io.ramjet.protocol.resp.family;

import io.ramjet.protocol.resp.command.Call;
import io.ramjet.protocol.resp.command.Client;
import io.ramjet.protocol.resp.command.Family;
import io.ramjet.protocol.resp.wire.Arguments;
import io.ramjet.protocol.resp.wire.RespError;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** CLIENT: naming, listing, muting and closing the connections of the Redis port. */
final class ClientCommands {
    private static final String OWN = "noscript loading stale";
    private static final String OTHERS = "admin noscript loading stale";
    private static final int MAX_NAME_BYTES = 1024;
    private static final Set<String> OTHER_TYPES = Set.of("master", "replica", "slave", "pubsub");

    private ClientCommands() {}

    static Family family() {
        Family family = new Family("connection", "@connection");
        family.define("client|id", "Returns the connection's id.")
                .arity(2)
                .traits(OWN)
                .handler(call -> call.reply().integer(call.client().peer().id()));
        family.define("client|getname", "Returns the connection's name.")
                .arity(2)
                .traits(OWN)
                .handler(ClientCommands::getName);
        family.define("client|setname connection-name", "Names the connection.")
                .arity(3)
                .traits(OWN)
                .handler(call -> {
                    call.client().name(name(call.arguments(), 2));
                    call.reply().ok();
                });
        family.define("client|setinfo (LIB-NAME libname|LIB-VER libver)", "Notes the client's library.")
                .arity(4)
                .traits(OWN)
                .handler(ClientCommands::setInfo);
        family.define("client|info", "Describes the connection.")
                .arity(2)
                .traits(OWN + " nondeterministic_output")
                .handler(call -> call.reply().verbatim(call.client().describe(call.nowMs())));
        family.define("client|list [TYPE type|(ID client-id:integer...)]", "Describes the connections.")
                .arity(-2)
                .traits(OTHERS + " nondeterministic_output")
                .handler(ClientCommands::list);
        family.define(
                        "client|kill [address] [ID client-id:integer] [TYPE type] [USER username] [ADDR address]"
                                + " [LADDR address] [SKIPME (YES|NO)]",
                        "Closes connections.")
                .arity(-3)
                .traits(OTHERS)
                .handler(ClientCommands::kill);
        family.define("client|reply (ON|OFF|SKIP)", "Turns the connection's replies on or off.")
                .arity(3)
                .traits(OWN)
                .handler(ClientCommands::mute);
        family.container("client", "Names, lists and closes connections.");
        return family;
    }

    static String name(Arguments arguments, int position) {
        return word(arguments, position, "Client names");
    }

    /** Text that cannot break a line of CLIENT LIST. */
    private static String word(Arguments arguments, int position, String what) {
        if (arguments.length(position) > MAX_NAME_BYTES) {
            throw RespError.of(what + " cannot be longer than " + MAX_NAME_BYTES + " bytes.");
        }
        String text = arguments.text(position);
        if (text.chars().anyMatch(character -> character < '!' || character > '~')) {
            throw RespError.of(what + " cannot contain spaces, newlines or special characters.");
        }
        return text;
    }

    private static void getName(Call call) {
        if (call.client().name().isEmpty()) {
            call.reply().nil();
        } else {
            call.reply().bulk(call.client().name());
        }
    }

    private static void setInfo(Call call) {
        Arguments arguments = call.arguments();
        if (arguments.is(2, "lib-name")) {
            call.client().library(word(arguments, 3, "lib-name"));
        } else if (arguments.is(2, "lib-ver")) {
            call.client().libraryVersion(word(arguments, 3, "lib-ver"));
        } else {
            throw RespError.of("Unrecognized option '" + arguments.quote(2) + "'");
        }
        call.reply().ok();
    }

    private static void list(Call call) {
        Arguments arguments = call.arguments();
        Predicate<Client> wanted = _ -> true;
        if (arguments.count() == 4 && arguments.is(2, "type")) {
            wanted = ofType(arguments, 3);
        } else if (arguments.count() > 3 && arguments.is(2, "id")) {
            Set<Long> ids = new HashSet<>();
            for (int i = 3; i < arguments.count(); i++) {
                ids.add(arguments.integer(i, "Invalid client ID"));
            }
            wanted = client -> ids.contains(client.peer().id());
        } else if (arguments.count() != 2) {
            throw RespError.syntax();
        }
        call.reply()
                .verbatim(call.server().clients().list().stream()
                        .filter(wanted)
                        .map(client -> client.describe(call.nowMs()))
                        .collect(Collectors.joining()));
    }

    private static void kill(Call call) {
        Arguments arguments = call.arguments();
        if (arguments.count() == 3) {
            if (close(call, List.of(filter("addr", arguments, 2)), false) == 0) {
                throw RespError.of("No such client");
            }
            call.reply().ok();
            return;
        }
        Map<String, Predicate<Client>> filters = new HashMap<>();
        boolean skipOwn = true;
        for (int i = 2; i < arguments.count(); i += 2) {
            String option = arguments.quote(i).toLowerCase(Locale.ROOT);
            if (i + 1 == arguments.count()) {
                throw RespError.syntax();
            } else if (option.equals("skipme") && (arguments.is(i + 1, "yes") || arguments.is(i + 1, "no"))) {
                skipOwn = arguments.is(i + 1, "yes");
            } else {
                filters.put(option, filter(option, arguments, i + 1));
            }
        }
        call.reply().integer(close(call, filters.values(), skipOwn));
    }

    private static Predicate<Client> filter(String option, Arguments arguments, int position) {
        String value = arguments.quote(position);
        return switch (option) {
            case "addr" -> client -> client.peer().remote().address().equals(value);
            case "laddr" -> client -> client.peer().local().address().equals(value);
            case "type" -> ofType(arguments, position);
            case "id" -> {
                long id = arguments.isInteger(position) ? arguments.integer(position) : 0;
                if (id < 1) {
                    throw RespError.of("client-id should be greater than 0");
                }
                yield client -> client.peer().id() == id;
            }
            case "user" -> {
                if (!value.equals("default")) {
                    throw RespError.of("No such user '" + value + "'");
                }
                yield _ -> true;
            }
            default -> throw RespError.syntax();
        };
    }

    private static Predicate<Client> ofType(Arguments arguments, int position) {
        boolean normal = arguments.is(position, "normal");
        if (!normal && !OTHER_TYPES.contains(arguments.quote(position).toLowerCase(Locale.ROOT))) {
            throw RespError.of("Unknown client type '" + arguments.quote(position) + "'");
        }
        return _ -> normal;
    }

    private static int close(Call call, Collection<Predicate<Client>> filters, boolean skipOwn) {
        int closed = 0;
        for (Client client : call.server().clients().list()) {
            boolean own = client == call.client();
            if ((own && skipOwn) || !filters.stream().allMatch(filter -> filter.test(client))) {
                continue;
            }
            if (own) {
                call.leave();
            } else {
                call.server().clients().disconnect(client);
            }
            closed++;
        }
        return closed;
    }

    private static void mute(Call call) {
        Client client = call.client();
        if (call.arguments().is(2, "on")) {
            client.muting(Client.Muting.NONE);
        } else if (call.arguments().is(2, "off")) {
            client.muting(Client.Muting.ALL);
        } else if (!call.arguments().is(2, "skip")) {
            throw RespError.syntax();
        } else if (client.muting() != Client.Muting.ALL) {
            client.muting(Client.Muting.TWO);
        }
        call.reply().ok();
    }
}
