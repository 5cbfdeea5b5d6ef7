package io.ramjet.dpdk;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.ramjet.api.ErrorCode;
import io.ramjet.api.RamjetException;
import io.ramjet.poll.Libc;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Takes what DPDK logs, which is often its only account of a failure, away from standard error. It goes through a pipe
 * that never blocks, so what nobody reads is lost once the pipe is full.
 */
final class EalLog {
    private static final Logger LOG = LoggerFactory.getLogger(EalLog.class);
    private static final int NONBLOCK_CLOEXEC = 0x80800;
    private static final int PIPE_BYTES = 1 << 16;
    private static final int LINES_TOLD = 3;
    // memif says this of every device in a process that shares nothing with secondary ones.
    private static final String HARMLESS = "Failed to register mp action callback";

    private final Library library;
    private final MemorySegment buffer = Arena.global().allocate(PIPE_BYTES, Long.BYTES);
    private final int pipe;

    EalLog(Library library) {
        this.library = library;
        if (library.call("pipe2", buffer.address(), NONBLOCK_CLOEXEC) != 0) {
            throw new RamjetException(
                    ErrorCode.UNAVAILABLE, "there is no file descriptor left for DPDK; raise the limit (ulimit -n)");
        }
        pipe = buffer.getAtIndex(JAVA_INT, 0);
        long mode = Arena.global().allocateFrom("w").address();
        library.call("rte_openlog_stream", library.callWide("fdopen", buffer.getAtIndex(JAVA_INT, 1), mode));
    }

    /** Returns the lines since the last call, and passes them on to the debug log. */
    synchronized List<String> take() {
        int length = Math.max(0, library.call("read", pipe, buffer.address(), PIPE_BYTES));
        List<String> lines = new String(buffer.asSlice(0, length).toArray(JAVA_BYTE), UTF_8)
                .lines()
                .map(String::strip)
                .filter(line -> !line.isEmpty())
                .toList();
        lines.forEach(line -> LOG.debug("{}", line));
        return lines;
    }

    /** A failure in one line, with DPDK's own words for it, or else those for the negative {@code errno}. */
    RamjetException failure(String what, int result, String mend) {
        List<String> lines = take().stream()
                .filter(line -> !line.contains(HARMLESS))
                .distinct()
                .limit(LINES_TOLD)
                .toList();
        String cause = lines.isEmpty() ? Libc.describe(Math.abs(result)) : String.join(" / ", lines);
        return new RamjetException(ErrorCode.UNAVAILABLE, "DPDK cannot " + what + " (" + cause + "); " + mend);
    }
}
