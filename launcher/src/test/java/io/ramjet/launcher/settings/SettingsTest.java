package io.ramjet.launcher.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ramjet.launcher.settings.Setting.Kind;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SettingsTest {
    private final Settings settings = sample();

    static Settings sample() {
        List<String> node = List.of("node");
        List<String> any = List.of();
        try {
            return new Settings(List.of(
                    new Setting("data", "", Kind.TEXT, "data", 0, 0, any, node),
                    new Setting("durability", "", Kind.TEXT, "sync", 0, 0, List.of("sync", "none"), node),
                    new Setting("memory", "", Kind.SIZE, null, 1024, Long.MAX_VALUE, any, node),
                    new Setting("native.port", "", Kind.COUNT, 7379, 1, 65_535, any, node),
                    new Setting("transport", "", Kind.LIST, new String[] {"tcp"}, 0, 0, any, node),
                    new Setting("tcp.fast", "", Kind.SWITCH, false, 0, 0, any, List.of("tcp"))));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @ParameterizedTest
    @CsvSource({"4g, 4294967296", "64MB, 67108864", "1.5 GiB, 1610612736", "2k, 2048", "5000, 5000", "1t, 1099511627776"
    })
    void sizesTakeUnits(String text, long bytes) {
        settings.set("memory", text, "--set");
        assertThat(settings.configurations().get("node")).containsEntry("memory", bytes);
        assertThat(Sizes.parse(settings.text("memory"))).hasValue(bytes);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "memory | 4x | it takes a size (k, m, g or t) from 1k up, or auto",
                "memory | 1023 | from 1k up",
                "memory | -1g | from 1k up",
                "memory | 1.024g | from 1k up",
                "memory | 99999999999t | from 1k up",
                "native.port | 65536 | a whole number from 1 to 65535",
                "native.port | auto | a whole number from 1 to 65535",
                "native.port | 99999999999999999999 | a whole number from 1 to 65535",
                "durability | snyc | did you mean 'sync'?",
                "durabilty | sync | did you mean 'durability'?",
                "transport | tcp, | an empty entry",
                "tcp.fast | ture | did you mean 'true'?",
                "data | '' | data is empty"
            })
    void whatCannotBeIsRefusedWithItsSourceAndItsMend(String key, String text, String mend) {
        assertThatThrownBy(() -> settings.set(key, text, "--set"))
                .isInstanceOf(SettingException.class)
                .hasMessageStartingWith("--set: ")
                .hasMessageContaining(mend);
    }

    @Test
    void eachConfigurationGetsItsOwnSettingsWithTheirTypes() {
        settings.set("transport", "tcp, shm", "--set");
        settings.set("tcp.fast", "TRUE", "--set");
        settings.set("memory", "1g", "profile");
        settings.set("memory", "auto", "--set");
        assertThat(settings.configurations().get("tcp"))
                .containsEntry("tcp.fast", true)
                .doesNotContainKey("data");
        assertThat(settings.configurations().get("node"))
                .containsEntry("transport", new String[] {"tcp", "shm"})
                .containsEntry("native.port", 7379)
                .doesNotContainKey("memory");
    }

    @Test
    void variablesSetWhatTheyNameAndAMisspeltOneIsRefused() {
        settings.setFromEnvironment(
                Map.of("RAMJET_NATIVE_PORT", "9", "RAMJET_JAVA_OPTS", "-Xmx1g", "RAMJET_DATA", "", "HOME", "/"));
        assertThat(settings.text("native.port")).isEqualTo("9");
        assertThat(settings.source("data")).isEmpty();
        assertThatThrownBy(() -> settings.setFromEnvironment(Map.of("RAMJET_MEMROY", "1g")))
                .hasMessageContaining("did you mean RAMJET_MEMORY?");
    }
}
