package io.ramjet.protocol.resp.command;

/** The part of a command that runs under the locks of its keys, and commits as one. It may be run more than once. */
@FunctionalInterface
public interface Procedure {
    void run(Call call, Records records);
}
