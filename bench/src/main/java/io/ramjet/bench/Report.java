package io.ramjet.bench;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;

/** Prints figures as they come, and remembers whether all met their targets. */
final class Report {
    private static final int ROUNDS = 5;

    private boolean allMet = true;

    /** One run of a load, which gives its requests a second. */
    interface Run {
        double rate() throws IOException;
    }

    /** Warms both servers up, and then lets them take turns, so that a noisy moment costs both alike. */
    void compare(String load, Run redis, Run ramjet, double target) throws IOException {
        List<Double> theirs = new ArrayList<>();
        List<Double> ours = new ArrayList<>();
        List<Double> ratios = new ArrayList<>();
        redis.rate();
        ramjet.rate();
        for (int round = 0; round < ROUNDS; round++) {
            theirs.add(redis.rate());
            ours.add(ramjet.rate());
            ratios.add(ours.getLast() / theirs.getLast());
        }
        String figure = String.format(
                Locale.ROOT,
                "%s, Redis %,.0f/s, Ramjet %,.0f/s, ratios from %.2f to %.2f, median",
                load,
                median(theirs),
                median(ours),
                Collections.min(ratios),
                Collections.max(ratios));
        atLeast(figure, median(ratios), target);
    }

    void note(String text) {
        System.out.println(text);
    }

    void atLeast(String figure, double value, double target) {
        judge(figure, value, "at least", target, value >= target);
    }

    void atMost(String figure, double value, double target) {
        judge(figure, value, "at most", target, value <= target);
    }

    boolean allMet() {
        return allMet;
    }

    static double median(List<Double> values) {
        return values.stream().sorted().toList().get(values.size() / 2);
    }

    private void judge(String figure, double value, String relation, double target, boolean met) {
        allMet &= met;
        note(String.format(
                Locale.ROOT,
                "  %s: %.2f (target: %s %.2f) %s",
                figure,
                value,
                relation,
                target,
                met ? "met" : "MISSED"));
    }
}
