package io.ramjet.protocol.resp.family;

import io.ramjet.memory.Memory;
import io.ramjet.protocol.resp.command.Call;
import io.ramjet.protocol.resp.command.Family;
import io.ramjet.protocol.resp.command.Records;
import io.ramjet.protocol.resp.value.CommonSubsequence;
import io.ramjet.protocol.resp.wire.Arguments;
import io.ramjet.protocol.resp.wire.ReplyWriter;
import io.ramjet.protocol.resp.wire.RespError;
import io.ramjet.spi.RecordView;
import java.util.List;

/** LCS. */
final class SubsequenceCommand {
    // Redis's own bound: its table has four bytes a cell, and may take 512 MiB.
    private static final long MAX_CELLS = 128L << 20;

    private SubsequenceCommand() {}

    static Family family() {
        Family family = new Family("string", "@string");
        family.define(
                        "lcs key1:key key2:key [LEN] [IDX] [MINMATCHLEN len:integer] [WITHMATCHLEN]",
                        "Finds the longest common subsequence of two strings.")
                .arity(-3)
                .traits("readonly")
                .keys(1, 2, 1, "RO access")
                .atomic(SubsequenceCommand::run);
        return family;
    }

    private static void run(Call call, Records records) {
        RecordView first = string(records, 0);
        RecordView second = string(records, 1);
        Arguments arguments = call.arguments();
        boolean lengthOnly = false;
        boolean places = false;
        boolean withLengths = false;
        long leastLength = 0;
        for (int i = 3; i < arguments.count(); i++) {
            if (arguments.is(i, "len")) {
                lengthOnly = true;
            } else if (arguments.is(i, "idx")) {
                places = true;
            } else if (arguments.is(i, "withmatchlen")) {
                withLengths = true;
            } else if (arguments.is(i, "minmatchlen") && i + 1 < arguments.count()) {
                leastLength = arguments.integer(++i);
            } else {
                throw RespError.syntax();
            }
        }
        if (lengthOnly && places) {
            throw RespError.of("If you want both the length and indexes, please just use IDX.");
        }
        if ((first.valueLength() + 1L) * (second.valueLength() + 1L) > MAX_CELLS) {
            throw RespError.of("Insufficient memory, transient memory for LCS exceeds proto-max-bulk-len");
        }
        CommonSubsequence found = CommonSubsequence.of(
                first.valueAddress(), first.valueLength(), second.valueAddress(), second.valueLength());
        if (lengthOnly) {
            call.reply().integer(found.length());
        } else if (places) {
            replyPlaces(call.reply(), found, leastLength, withLengths);
        } else {
            long to = call.reply().blankBulk(found.length());
            for (CommonSubsequence.Run run : found.runs().reversed()) {
                Memory.copy(first.valueAddress() + run.first(), to, run.length());
                to += run.length();
            }
        }
    }

    private static RecordView string(Records records, int key) {
        RecordView found = records.read(key);
        if (found != null && found.kind() != RecordView.STRING) {
            throw RespError.of("The specified keys must contain string values");
        }
        return found == null ? new RecordView() : new RecordView().set(found);
    }

    private static void replyPlaces(ReplyWriter reply, CommonSubsequence found, long leastLength, boolean withLengths) {
        List<CommonSubsequence.Run> runs =
                found.runs().stream().filter(run -> run.length() >= leastLength).toList();
        reply.map(2);
        reply.bulk("matches");
        reply.array(runs.size());
        for (CommonSubsequence.Run run : runs) {
            reply.array(withLengths ? 3 : 2);
            for (long start : new long[] {run.first(), run.second()}) {
                reply.array(2);
                reply.integer(start);
                reply.integer(start + run.length() - 1);
            }
            if (withLengths) {
                reply.integer(run.length());
            }
        }
        reply.bulk("len");
        reply.integer(found.length());
    }
}
