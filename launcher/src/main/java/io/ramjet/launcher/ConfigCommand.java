package io.ramjet.launcher;

import io.ramjet.launcher.settings.Profile;
import io.ramjet.launcher.settings.Setting;
import io.ramjet.launcher.settings.Settings;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** Lists the settings. What it prints is itself a profile. */
@Command(
        name = "config",
        sortOptions = false,
        description = "List every setting with its meaning, its default and the value that 'serve' would use.")
final class ConfigCommand implements Callable<Integer> {
    private static final int WIDTH = 100;

    @Mixin
    private final SettingOptions options = new SettingOptions();

    @Spec
    private @Nullable CommandSpec spec;

    @Override
    public Integer call() throws IOException {
        Settings settings = options.resolve(Installation.current());
        PrintWriter out = Objects.requireNonNull(spec).commandLine().getOut();
        String gap = "";
        for (Setting setting : settings.all()) {
            out.print(gap);
            gap = System.lineSeparator();
            comment(out, setting.meaning());
            String source = settings.source(setting.key())
                    .map(it -> " Set by " + it + ".")
                    .orElse("");
            comment(
                    out,
                    "Default: " + setting.show(setting.defaultValue()) + ". Takes " + setting.range() + "." + source);
            out.println(Profile.line(setting.key(), settings.text(setting.key())));
        }
        return 0;
    }

    private static void comment(PrintWriter out, String text) {
        StringBuilder line = new StringBuilder("#");
        for (String word : text.split("\\s+", -1)) {
            if (line.length() > 1 && line.length() + 1 + word.length() > WIDTH) {
                out.println(line);
                line.setLength(1);
            }
            line.append(' ').append(word);
        }
        out.println(line);
    }
}
