package io.ramjet.launcher.settings;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ProfileTest {
    private final Settings settings = SettingsTest.sample();

    @TempDir
    private Path folder;

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
    void marksEncodingsAndLineEndsChangeNothing(String encoding) throws IOException {
        for (String mark : List.of("", "\ufeff")) {
            for (String end : List.of("\n", "\r\n", "\r")) {
                Settings fresh = SettingsTest.sample();
                String text = mark + String.join(end, "durability=none", "", "\t# ü", " data =\u00a0C:\\né#1  # why");
                write(text, Charset.forName(encoding)).applyTo(fresh);
                assertThat(List.of(fresh.text("durability"), fresh.text("data")))
                        .containsExactly("none", "C:\\né#1");
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"plain", "a #b", "'quoted'", "#", "a=b", "no\u00a0break"})
    void aPrintedLineReadsBack(String value) throws IOException {
        write(Profile.line("data", value), StandardCharsets.UTF_8).applyTo(settings);
        assertThat(settings.text("data")).isEqualTo(value);
    }

    @ParameterizedTest
    @CsvSource({
        "memory 1g, :2: this line has no '='",
        "durability = sync, :2: durability is set on line 1 too",
        "data = né, :2: the value is not UTF-8",
        "memroy = 1g, :2: unknown setting 'memroy'; did you mean 'memory'?"
    })
    void aBadLineIsNamed(String line, String message) throws IOException {
        Profile profile = write("durability = none # é\n" + line, StandardCharsets.ISO_8859_1);
        assertThatThrownBy(() -> profile.applyTo(settings)).hasMessageStartingWith(profile.file() + message);
    }

    @Test
    void aProfileIsFoundByNameOrByPath() throws IOException {
        Profile profile = write("", StandardCharsets.UTF_8);
        assertThat(Profile.find("mine", folder)).isEqualTo(profile);
        assertThat(Profile.find(profile.file().toString(), folder)).isEqualTo(profile);
        assertThatThrownBy(() -> Profile.find("mien", folder)).hasMessageContaining("did you mean 'mine'?");
        assertThatThrownBy(() -> Profile.find(folder.toString(), folder).applyTo(settings))
                .hasMessageContaining("cannot read the profile");
    }

    private Profile write(String text, Charset encoding) throws IOException {
        return new Profile(Files.write(folder.resolve("mine.conf"), text.getBytes(encoding)));
    }
}
