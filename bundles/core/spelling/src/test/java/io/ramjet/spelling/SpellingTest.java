package io.ramjet.spelling;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SpellingTest {
    private static final List<String> KEYS =
            List.of("bind", "connections.max", "data", "durability", "log.level", "memory", "name", "port", "threads");

    @ParameterizedTest
    @CsvSource({
        "durabilty, durability",
        "prot, port",
        "MEMORY, memory",
        "maxmemory, memory",
        "loglevel, log.level",
        "connections, connections.max",
        "data.dir, data"
    })
    void findsWhatWasMeant(String typed, String meant) {
        assertThat(Spelling.nearest(typed, KEYS)).isEqualTo(meant);
    }

    @Test
    void listsTheChoicesOnlyWhenThereAreSeveral() {
        assertThat(Spelling.suggest("lgo", List.of("log"))).isEqualTo("did you mean 'log'?");
        assertThat(Spelling.suggest("snyc", List.of("sync", "none")))
                .isEqualTo("did you mean 'sync'? The choices are sync, none");
    }
}
