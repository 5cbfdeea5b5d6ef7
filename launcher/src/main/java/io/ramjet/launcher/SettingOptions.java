package io.ramjet.launcher;

import io.ramjet.launcher.settings.Metatypes;
import io.ramjet.launcher.settings.Profile;
import io.ramjet.launcher.settings.SettingException;
import io.ramjet.launcher.settings.Settings;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say how a node is set. */
final class SettingOptions {
    @Option(
            names = "--profile",
            paramLabel = "NAME|FILE",
            description = "A profile in configs/, or a file of KEY = VALUE lines. Default: default.")
    private @Nullable String profile;

    @Option(
            names = "--set",
            paramLabel = "KEY=VALUE",
            description = "A setting, over RAMJET_* variables and the profile. 'ramjet config' lists them.")
    private List<String> pairs = new ArrayList<>();

    @Option(names = "--data", paramLabel = "DIR", description = "The data folder. Default: data.")
    private @Nullable String data;

    @Option(names = "--name", paramLabel = "NODE", description = "The node's name. Default: the data folder's.")
    private @Nullable String name;

    @Option(names = "--bind", paramLabel = "ADDRESS", description = "The address to listen on. Default: 127.0.0.1.")
    private @Nullable String bind;

    @Option(
            names = "--port",
            paramLabel = "P",
            description = "The Redis port. The native port is P+1000, consensus P+2000, and peer P+5000. Default: 6379.")
    private @Nullable String port;

    @Option(
            names = "--join",
            paramLabel = "HOST:PORT",
            description = "The native port of any node of the cluster to join. A restart does not need it.")
    private @Nullable String join;

    Settings resolve(Installation installation) throws IOException {
        Settings settings = new Settings(Metatypes.read(installation.bundleFiles()));
        Profile.find(Objects.requireNonNullElse(profile, Profile.DEFAULT), installation.profiles())
                .applyTo(settings);
        settings.setFromEnvironment(System.getenv());
        for (String pair : pairs) {
            int equals = pair.indexOf('=');
            if (equals < 0) {
                throw new SettingException("--set '" + pair + "' has no value; write --set KEY=VALUE");
            }
            settings.set(pair.substring(0, equals).strip(), pair.substring(equals + 1), "--set");
        }
        setFromFlag(settings, "data", data);
        setFromFlag(settings, "name", name);
        setFromFlag(settings, "bind", bind);
        setFromFlag(settings, "port", port);
        setFromFlag(settings, "join", join);
        return settings;
    }

    private static void setFromFlag(Settings settings, String key, @Nullable String value) {
        if (value != null) {
            settings.set(key, value, "--" + key);
        }
    }
}
