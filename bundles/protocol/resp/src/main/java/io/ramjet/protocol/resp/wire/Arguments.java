package io.ramjet.protocol.resp.wire;

import io.ramjet.memory.Memory;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** A flyweight over one request of a window. Argument 0 is the command's name. */
public final class Arguments {
    /** The longest argument that is read as text: a name, an option or a pattern. */
    public static final int MAX_TEXT_BYTES = 4096;

    private static final int MAX_QUOTED_BYTES = 128;
    private static final String OUT_OF_INT_RANGE =
            "value is out of range, value must between -2147483648 and 2147483647";

    private final RequestWindow window;
    private int first;
    private int count;

    public Arguments(RequestWindow window) {
        this.window = window;
    }

    public void select(int request) {
        first = window.firstArgument(request);
        count = window.argumentCount(request);
    }

    /** The request that this one carries from the given argument on. */
    public Arguments from(int index) {
        Arguments inner = new Arguments(window);
        inner.first = first + index;
        inner.count = count - index;
        return inner;
    }

    public int count() {
        return count;
    }

    public long address(int index) {
        return window.address(first + index);
    }

    public int length(int index) {
        return window.length(first + index);
    }

    /** Whether the argument is the given lower-case word, in any case. */
    public boolean is(int index, String word) {
        return Ascii.spells(address(index), length(index), word);
    }

    /** The constant that the argument names, in any case; or null. */
    public <E extends Enum<E>> @Nullable E choice(int index, E[] constants) {
        for (E constant : constants) {
            if (is(index, constant.name().toLowerCase(Locale.ROOT))) {
                return constant;
            }
        }
        return null;
    }

    public boolean same(int one, int other) {
        return length(one) == length(other) && Memory.equal(address(one), address(other), length(one));
    }

    public boolean isInteger(int index) {
        return Decimal.isInteger(address(index), length(index));
    }

    public long integer(int index) {
        if (!isInteger(index)) {
            throw RespError.notAnInteger();
        }
        return Decimal.parse(address(index), length(index));
    }

    /** An integer, for a command that has its own words for anything else. */
    public long integer(int index, String complaint) {
        if (!isInteger(index)) {
            throw RespError.of(complaint);
        }
        return Decimal.parse(address(index), length(index));
    }

    /** An integer of 32 bits. */
    public int smallInteger(int index) {
        return narrow(integer(index), OUT_OF_INT_RANGE);
    }

    public int smallInteger(int index, String complaint) {
        return narrow(integer(index, complaint), complaint);
    }

    private static int narrow(long value, String complaint) {
        if (value != (int) value) {
            throw RespError.of(complaint);
        }
        return (int) value;
    }

    public String text(int index) {
        if (length(index) > MAX_TEXT_BYTES) {
            throw RespError.of(
                    "a name or pattern of " + length(index) + " bytes is over the limit of " + MAX_TEXT_BYTES);
        }
        return Ascii.text(address(index), length(index));
    }

    /** The start of the argument, for an error message. Like Redis's, it ends at a zero byte. */
    public String quote(int index) {
        String text = Ascii.text(address(index), Math.min(length(index), MAX_QUOTED_BYTES));
        int zero = text.indexOf(0);
        return zero < 0 ? text : text.substring(0, zero);
    }
}
