package io.ramjet.protocol.resp.family;

import io.ramjet.protocol.resp.command.Call;
import io.ramjet.protocol.resp.command.Client;
import io.ramjet.protocol.resp.command.Databases;
import io.ramjet.protocol.resp.command.Family;
import io.ramjet.protocol.resp.command.Server;
import io.ramjet.protocol.resp.wire.Arguments;
import io.ramjet.protocol.resp.wire.ReplyWriter;
import io.ramjet.protocol.resp.wire.RespError;

/** The commands with which a client opens, tests, sets up and closes its connection. */
final class ConnectionCommands {
    private static final String ALWAYS = "noscript loading stale no_auth allow_busy";

    private ConnectionCommands() {}

    static Family family() {
        Family family = new Family("connection", "@connection fast");
        family.define("ping [message]", "Answers PONG, or the message.")
                .arity(-1)
                .traits("request_policy:all_shards response_policy:all_succeeded " + Call.INDEPENDENT)
                .handler(ConnectionCommands::ping);
        family.define("echo message", "Answers the message.")
                .arity(2)
                .traits("loading stale " + Call.INDEPENDENT)
                .handler(ConnectionCommands::echo);
        family.define(
                        "hello [protover:integer [AUTH username password] [SETNAME clientname]]",
                        "Chooses RESP2 or RESP3, and describes the server.")
                .arity(-1)
                .traits(ALWAYS)
                .handler(ConnectionCommands::hello);
        family.define("auth [username] password", "Names the user. There is only 'default', who has no password.")
                .arity(-2)
                .traits(ALWAYS)
                .handler(ConnectionCommands::auth);
        family.define("select index:integer", "Chooses the connection's database.")
                .arity(2)
                .traits("loading stale")
                .handler(call -> {
                    call.select(Databases.check(call.arguments().smallInteger(1)));
                    call.reply().ok();
                });
        family.define("reset", "Makes the connection like a new one.")
                .traits(ALWAYS + " " + Call.ENDS_TRANSACTION)
                .handler(ConnectionCommands::reset);
        family.define("quit", "Closes the connection.")
                .arity(-1)
                .traits(ALWAYS + " " + Call.ENDS_TRANSACTION)
                .handler(call -> {
                    call.reply().ok();
                    call.leave();
                });
        return family;
    }

    private static void ping(Call call) {
        switch (call.arguments().count()) {
            case 1 -> call.reply().status("PONG");
            case 2 -> echo(call);
            default -> throw RespError.arity("ping");
        }
    }

    private static void echo(Call call) {
        call.reply().bulk(call.arguments().address(1), call.arguments().length(1));
    }

    private static void hello(Call call) {
        Arguments arguments = call.arguments();
        long version = arguments.count() == 1
                ? call.client().version()
                : arguments.integer(1, "Protocol version is not an integer or out of range");
        if (version != 2 && version != 3) {
            throw new RespError("NOPROTO unsupported protocol version");
        }
        int user = 0;
        String name = call.client().name();
        for (int i = 2; i < arguments.count(); i++) {
            int left = arguments.count() - i - 1;
            if (arguments.is(i, "auth") && left >= 2) {
                user = i + 1;
                i += 2;
            } else if (arguments.is(i, "setname") && left >= 1) {
                name = ClientCommands.name(arguments, ++i);
            } else {
                throw RespError.of("Syntax error in HELLO option '" + arguments.quote(i) + "'");
            }
        }
        if (user != 0) {
            requireDefaultUser(arguments, user);
        }
        call.client().name(name);
        call.speak((int) version);
        ReplyWriter reply = call.reply();
        reply.map(7);
        reply.field("server").bulk("redis");
        reply.field("version").bulk(Server.REDIS_VERSION);
        reply.field("proto").integer(version);
        reply.field("id").integer(call.client().peer().id());
        reply.field("mode").bulk(call.server().routing().mode());
        reply.field("role").bulk("master");
        reply.field("modules").array(0);
    }

    private static void auth(Call call) {
        if (call.arguments().count() > 3) {
            throw RespError.syntax();
        }
        if (call.arguments().count() == 2) {
            throw RespError.of("AUTH <password> called without any password configured for the default user."
                    + " Are you sure your configuration is correct?");
        }
        requireDefaultUser(call.arguments(), 1);
        call.reply().ok();
    }

    private static void requireDefaultUser(Arguments arguments, int position) {
        if (!arguments.is(position, "default") || !arguments.text(position).equals("default")) {
            throw new RespError("WRONGPASS invalid username-password pair or user is disabled.");
        }
    }

    private static void reset(Call call) {
        call.select(0);
        call.speak(2);
        call.client().name("");
        call.client().muting(Client.Muting.NONE);
        call.client().inRefusedTransaction(false);
        call.reply().status("RESET");
    }
}
