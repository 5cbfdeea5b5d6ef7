package io.ramjet.protocol.resp.family;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What Linux tells about this process. On other systems there are no figures. */
final class ProcessFigures {
    private static final Pattern RESIDENT = Pattern.compile("VmRSS:\\s*(\\d+) kB");
    // After the name in brackets come eleven fields, and then the user's and the system's time.
    private static final Pattern TIMES = Pattern.compile("(?s).*\\) (?:\\S+ ){11}(\\d+) (\\d+) ");
    private static final int DECIMALS_OF_A_TICK = 2;

    private ProcessFigures() {}

    static Optional<Long> residentBytes() {
        Matcher found = RESIDENT.matcher(read("status"));
        return found.find() ? Optional.of(Long.parseLong(found.group(1)) << 10) : Optional.empty();
    }

    /** By the names of INFO's fields. */
    static Map<String, BigDecimal> cpuSeconds() {
        Map<String, BigDecimal> seconds = new TreeMap<>();
        Matcher found = TIMES.matcher(read("stat"));
        if (found.lookingAt()) {
            seconds.put("used_cpu_user", BigDecimal.valueOf(Long.parseLong(found.group(1)), DECIMALS_OF_A_TICK));
            seconds.put("used_cpu_sys", BigDecimal.valueOf(Long.parseLong(found.group(2)), DECIMALS_OF_A_TICK));
        }
        return seconds;
    }

    private static String read(String file) {
        try {
            return Files.readString(Path.of("/proc/self", file), ISO_8859_1);
        } catch (IOException e) {
            return "";
        }
    }
}
