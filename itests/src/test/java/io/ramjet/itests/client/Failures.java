package io.ramjet.itests.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.itests.Cli;
import java.util.concurrent.CompletableFuture;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

/** Assertions on how a call or a command fails. */
final class Failures {
    private Failures() {}

    static void assertFails(ErrorCode code, String words, ThrowingCallable call) {
        assertThatThrownBy(call)
                .hasMessageContaining(words)
                .isInstanceOfSatisfying(
                        RamjetException.class, e -> assertThat(e.code()).isEqualTo(code));
    }

    static void assertFails(ErrorCode code, String words, CompletableFuture<?> future) {
        future.handle((_, _) -> true).join();
        assertFails(code, words, () -> {
            throw future.exceptionNow();
        });
    }

    static void assertExits(int exitCode, String words, Cli.Result result) {
        assertThat(result.stderr()).startsWith("ramjet: ").contains(words).hasLineCount(1);
        assertThat(result.exitCode()).as("%s", result).isEqualTo(exitCode);
    }
}
