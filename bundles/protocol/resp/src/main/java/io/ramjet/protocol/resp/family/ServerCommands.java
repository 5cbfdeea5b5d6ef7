package io.ramjet.protocol.resp.family;

import io.ramjet.protocol.resp.command.Call;
import io.ramjet.protocol.resp.command.Family;
import java.time.Instant;

/** Small questions about the server. */
final class ServerCommands {
    private ServerCommands() {}

    static Family family() {
        Family family = new Family("server", "");
        family.define("time", "Returns the node's clock, as seconds and microseconds.")
                .traits("loading stale fast nondeterministic_output")
                .handler(ServerCommands::time);
        family.define("role", "Tells that the node is a master with no Redis replicas.")
                .traits("noscript loading stale fast @admin @dangerous")
                .handler(call -> {
                    call.reply().array(3);
                    call.reply().bulk("master");
                    call.reply().integer(0);
                    call.reply().array(0);
                });
        return family;
    }

    private static void time(Call call) {
        Instant now = Instant.now();
        call.reply().array(2);
        call.reply().bulk(Long.toString(now.getEpochSecond()));
        call.reply().bulk(Integer.toString(now.getNano() / 1000));
    }
}
