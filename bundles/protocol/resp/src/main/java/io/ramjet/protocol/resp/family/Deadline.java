package io.ramjet.protocol.resp.family;

import io.ramjet.protocol.resp.command.Call;
import io.ramjet.protocol.resp.wire.Arguments;
import io.ramjet.protocol.resp.wire.RespError;
import org.jspecify.annotations.Nullable;

/** The four ways to give the time at which a key expires. */
enum Deadline {
    EX("ex", 1000, true),
    PX("px", 1, true),
    EXAT("exat", 1000, false),
    PXAT("pxat", 1, false);

    /** The options as a usage text shows them. */
    static final String USAGE = "EX seconds:integer|PX milliseconds:integer|EXAT unix-time-seconds:unix-time"
            + "|PXAT unix-time-milliseconds:unix-time";

    private static final Deadline[] ALL = values();

    private final String option;
    private final long unitMs;
    private final boolean relative;

    Deadline(String option, long unitMs, boolean relative) {
        this.option = option;
        this.unitMs = unitMs;
        this.relative = relative;
    }

    /** The option at the position, if a value follows it and it does not clash with an earlier one. */
    static Deadline option(Arguments arguments, int position, @Nullable Deadline earlier) {
        for (Deadline deadline : ALL) {
            if (arguments.is(position, deadline.option)
                    && position + 1 < arguments.count()
                    && (earlier == null || earlier == deadline)) {
                return deadline;
            }
        }
        throw RespError.syntax();
    }

    /** Reads an argument as milliseconds since 1970. */
    long read(Call call, int position) {
        long amount = call.arguments().integer(position);
        try {
            return Math.addExact(Math.multiplyExact(amount, unitMs), relative ? call.nowMs() : 0);
        } catch (ArithmeticException e) {
            throw invalid(call);
        }
    }

    /** Like {@link #read}, for the commands that take only an amount above zero. */
    long readPositive(Call call, int position) {
        if (call.arguments().integer(position) <= 0) {
            throw invalid(call);
        }
        return read(call, position);
    }

    /** An expiry in this form, rounded to the nearest unit. */
    long express(long expiryMs, long nowMs) {
        long amountMs = Math.max(0, relative ? expiryMs - nowMs : expiryMs);
        return (amountMs + unitMs / 2) / unitMs;
    }

    private static RespError invalid(Call call) {
        return RespError.of("invalid expire time in '" + call.command().name() + "' command");
    }
}
