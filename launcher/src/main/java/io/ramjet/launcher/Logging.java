package io.ramjet.launcher;

/** Sets up SLF4J's simple logger, which the bundles share with the launcher. Call it before anything logs. */
final class Logging {
    private static final String PREFIX = "org.slf4j.simpleLogger.";

    private Logging() {}

    static void configure(String level) {
        boolean debug = level.equals("debug");
        System.setProperty(PREFIX + "defaultLogLevel", level);
        setUnlessGiven("showDateTime", "true");
        setUnlessGiven("dateTimeFormat", "yyyy-MM-dd'T'HH:mm:ss.SSSXXX");
        setUnlessGiven("showThreadName", Boolean.toString(debug));
        setUnlessGiven("showShortLogName", "true");
        // Ratis narrates at length, and the coordinator reports its failures in one line.
        setUnlessGiven("log.org.apache.ratis", debug ? "info" : "off");
    }

    private static void setUnlessGiven(String key, String value) {
        System.getProperties().putIfAbsent(PREFIX + key, value);
    }
}
