package io.ramjet.bench;

import java.util.List;
import java.util.Locale;

/** Prints figures as they come, and remembers whether all met their targets. */
final class Report {
    private boolean allMet = true;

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
