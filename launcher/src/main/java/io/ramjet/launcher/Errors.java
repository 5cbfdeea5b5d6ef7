package io.ramjet.launcher;

import io.ramjet.api.RamjetException;
import io.ramjet.launcher.settings.SettingException;
import io.ramjet.spelling.Spelling;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.Set;
import org.slf4j.LoggerFactory;
import picocli.CommandLine;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.UnmatchedArgumentException;

/** Turns what a command throws into one line and an exit code. */
final class Errors {
    static final int FAILURE = 1;
    static final int WRONG_CALL = 2;

    private static final int MAX_LINE_LENGTH = 2000;

    private Errors() {}

    static int wrongCall(ParameterException e) {
        CommandLine command = e.getCommandLine();
        String help = "see '" + command.getCommandSpec().qualifiedName() + " --help'";
        String message = String.valueOf(e.getMessage());
        if (e instanceof UnmatchedArgumentException unmatched
                && !unmatched.getUnmatched().isEmpty()) {
            message = unknown(command, unmatched.getUnmatched().getFirst());
        }
        print(command.getErr(), message.endsWith("?") || message.contains("; ") ? message : message + "; " + help);
        return WRONG_CALL;
    }

    private static String unknown(CommandLine command, String word) {
        if (word.startsWith("-")) {
            String option = word.split("=", 2)[0];
            Set<String> options = command.getCommandSpec().optionsMap().keySet();
            return "unknown option '" + option + "'; did you mean '" + Spelling.nearest(option, options) + "'?";
        }
        if (command.getSubcommands().isEmpty()) {
            return "unexpected argument '" + word + "'";
        }
        return "unknown command '" + word + "'; "
                + Spelling.suggest(word, command.getSubcommands().keySet());
    }

    static int failure(Exception e, PrintWriter err) {
        boolean expected = e instanceof RamjetException || e instanceof IOException || e instanceof SettingException;
        print(err, expected ? String.valueOf(e.getMessage()) : "internal error: " + e + origin(e));
        LoggerFactory.getLogger(Main.class).debug("The command failed", e);
        return e instanceof SettingException ? WRONG_CALL : FAILURE;
    }

    private static String origin(Exception e) {
        return e.getStackTrace().length == 0 ? "" : " at " + e.getStackTrace()[0];
    }

    private static void print(PrintWriter err, String message) {
        String line = message.strip().replaceAll("\\s*\\R\\s*", " ").replaceAll("\\p{Cc}", "?");
        err.println("ramjet: " + (line.length() > MAX_LINE_LENGTH ? line.substring(0, MAX_LINE_LENGTH) + "..." : line));
        err.flush();
    }
}
