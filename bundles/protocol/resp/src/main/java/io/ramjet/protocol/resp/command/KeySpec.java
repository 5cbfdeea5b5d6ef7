package io.ramjet.protocol.resp.command;

import java.util.List;

/**
 * Where some of a command's keys stand among its arguments.
 *
 * @param last the last key's position, or {@link #TO_THE_END}
 * @param flags what the command does with them, in Redis's words
 */
public record KeySpec(int first, int last, int step, List<String> flags) {
    public static final int TO_THE_END = -1;

    public boolean covers(int position) {
        return position >= first && (last == TO_THE_END || position <= last) && (position - first) % step == 0;
    }
}
