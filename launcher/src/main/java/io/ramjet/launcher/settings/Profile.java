package io.ramjet.launcher.settings;

import io.ramjet.spelling.Spelling;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A file of {@code key = value} lines. A {@code #} starts a comment at the start of a line or after a space. A value
 * in quotes is taken as it stands, and nothing is an escape.
 */
public record Profile(Path file) {
    /** The profile that applies when none is named. */
    public static final String DEFAULT = "default";

    private static final String SUFFIX = ".conf";
    private static final int MAX_BYTES = 1 << 20;
    private static final char UNDECODED = 0xfffd;
    private static final String BYTE_ORDER_MARK = "\ufeff";
    private static final Pattern QUOTED = Pattern.compile("([\"'])(.*?)\\1(\\h+#.*)?");
    private static final Pattern MARGINS = Pattern.compile("^\\h+|(?<!\\h)\\h+$");
    private static final Pattern COMMENT = Pattern.compile("(^|\\h)#");

    /** The profile with this name in the folder, or else the file at this path. */
    public static Profile find(String nameOrFile, Path folder) throws IOException {
        List<String> names;
        try (Stream<Path> files = Files.list(folder)) {
            names = files.map(file -> String.valueOf(file.getFileName()))
                    .filter(name -> name.endsWith(SUFFIX))
                    .map(name -> name.substring(0, name.length() - SUFFIX.length()))
                    .sorted()
                    .toList();
        } catch (IOException e) {
            throw new IOException("cannot list the profiles in " + folder + "; restore that folder", e);
        }
        if (names.contains(nameOrFile)) {
            return new Profile(folder.resolve(nameOrFile + SUFFIX));
        }
        if (!nameOrFile.isEmpty() && Files.exists(Path.of(nameOrFile))) {
            return new Profile(Path.of(nameOrFile));
        }
        boolean named = !nameOrFile.contains("/") && !names.isEmpty();
        throw new SettingException("there is no profile or file '" + nameOrFile + "'; "
                + (named ? Spelling.suggest(nameOrFile, names) : "check the path"));
    }

    /** The line that gives a key this value. */
    public static String line(String key, String value) {
        boolean plain = !COMMENT.matcher(value).find() && !QUOTED.matcher(value).matches();
        return key + " = " + (plain ? value : '"' + value + '"');
    }

    public void applyTo(Settings settings) {
        Map<String, Integer> lineByKey = new HashMap<>();
        int number = 0;
        for (String raw : text().lines().toList()) {
            String source = file + ":" + ++number;
            // Files that were joined have a mark at each seam.
            String line = trim(raw.replace(BYTE_ORDER_MARK, ""));
            if (line.isEmpty() || line.startsWith("#")) {
                continue;
            }
            int equals = line.indexOf('=');
            if (equals < 0) {
                throw new SettingException(source + ": this line has no '='; write KEY = VALUE, or start it with '#'");
            }
            String key = trim(line.substring(0, equals));
            String value = value(trim(line.substring(equals + 1)));
            if (value.indexOf(UNDECODED) >= 0) {
                throw new SettingException(source + ": the value is not UTF-8; save the file as UTF-8");
            }
            Integer earlier = lineByKey.put(key, number);
            if (earlier != null) {
                throw new SettingException(source + ": " + key + " is set on line " + earlier + " too; remove one");
            }
            settings.set(key, value, source);
        }
    }

    private static String value(String rest) {
        Matcher quoted = QUOTED.matcher(rest);
        if (quoted.matches()) {
            return quoted.group(2);
        }
        Matcher comment = COMMENT.matcher(rest);
        return comment.find() ? trim(rest.substring(0, comment.start())) : rest;
    }

    private static String trim(String text) {
        return MARGINS.matcher(text.strip()).replaceAll("");
    }

    private String text() {
        byte[] bytes;
        try (InputStream in = Files.newInputStream(file)) {
            bytes = in.readNBytes(MAX_BYTES + 1);
        } catch (IOException e) {
            throw new SettingException("cannot read the profile " + file + "; check that it is a readable file");
        }
        if (bytes.length > MAX_BYTES) {
            throw new SettingException("the profile " + file + " is over 1 MiB; check that it is the right file");
        }
        return new String(bytes, encoding(bytes));
    }

    // Without a mark, UTF-16 shows in the zero byte of the first character, which is always ASCII.
    private static Charset encoding(byte[] bytes) {
        if (bytes.length < 2) {
            return StandardCharsets.UTF_8;
        }
        if (bytes[0] == (byte) 0xff || bytes[1] == 0) {
            return StandardCharsets.UTF_16LE;
        }
        return bytes[0] == (byte) 0xfe || bytes[0] == 0 ? StandardCharsets.UTF_16BE : StandardCharsets.UTF_8;
    }
}
