package io.ramjet.protocol.resp.family;

import io.ramjet.protocol.resp.command.Call;
import io.ramjet.protocol.resp.command.Family;
import io.ramjet.protocol.resp.wire.RespError;

/**
 * The refusal of transactions. Clients send MULTI, the commands and EXEC in one go, so refusing MULTI alone would let
 * the commands run one by one. Every command is therefore refused until the transaction ends.
 */
final class TransactionCommands {
    private TransactionCommands() {}

    static Family family() {
        Family family = new Family("transactions", "@transaction noscript loading stale");
        family.define("multi", "Is refused, and so is every command up to EXEC or DISCARD.")
                .traits("fast allow_busy")
                .handler(call -> {
                    call.client().inRefusedTransaction(true);
                    throw RespError.of("MULTI is not supported; no command runs until EXEC or DISCARD");
                });
        family.define("exec", "Ends a refused transaction with an error.")
                .traits("skip_slowlog " + Call.ENDS_TRANSACTION)
                .handler(call -> {
                    end(call, "EXEC");
                    throw new RespError("EXECABORT Transaction discarded because of previous errors.");
                });
        family.define("discard", "Ends a refused transaction.")
                .traits("fast allow_busy " + Call.ENDS_TRANSACTION)
                .handler(call -> {
                    end(call, "DISCARD");
                    call.reply().ok();
                });
        return family;
    }

    private static void end(Call call, String name) {
        if (!call.client().inRefusedTransaction()) {
            throw RespError.of(name + " without MULTI");
        }
        call.client().inRefusedTransaction(false);
    }
}
