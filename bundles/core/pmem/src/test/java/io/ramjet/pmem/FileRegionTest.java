package io.ramjet.pmem;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FileRegionTest {
    private final CompletableFuture<Boolean> entered = new CompletableFuture<>();
    private final CompletableFuture<Boolean> outcome = new CompletableFuture<>();

    @Test
    void aFenceBesideOneThatFailsDoesNotSucceed(@TempDir Path folder) throws IOException {
        Header header = new Header(Header.VERSION, 1, 1, 1, "test", 1 << 20, 0);
        Path file = Files.write(folder.resolve("test.region"), header.encode());
        try (Region region = new FileRegion(file, Posix.open(file), header, header.sizeBytes(), ToldOnce::new)) {
            FutureTask<Boolean> first = new FutureTask<>(region::fence, true);
            FutureTask<Boolean> second = new FutureTask<>(region::fence, true);
            Thread.ofPlatform().start(first);
            entered.join();
            Thread beside = Thread.ofPlatform().start(second);
            while (beside.getState() == Thread.State.RUNNABLE) {
                Thread.yield();
            }
            outcome.complete(false);

            assertThatThrownBy(first::get).hasMessageContainingAll(file.toString(), "could not be written");
            assertThatThrownBy(second::get).hasMessageContainingAll(file.toString(), "could not be written");
            assertThat(region.barriers()).isEqualTo(2);
        }
    }

    /** Like Linux, it tells one caller of a lost page, and all others that the page is clean. */
    private final class ToldOnce implements Mapping {
        private final Mapping file;

        ToldOnce(Mapping file) {
            this.file = file;
        }

        @Override
        public long address() {
            return file.address();
        }

        @Override
        public void flush(long offset, long length) {
            file.flush(offset, length);
        }

        @Override
        public boolean fence() {
            return !entered.complete(true) || outcome.join();
        }

        @Override
        public String mechanism() {
            return file.mechanism();
        }

        @Override
        public void close() {
            file.close();
        }
    }
}
