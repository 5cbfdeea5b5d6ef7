package io.ramjet.api;

import org.jspecify.annotations.Nullable;

/** A failed call. The message is one line: the cause and, where there is one, the mend. */
public class RamjetException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private final ErrorCode code;

    public RamjetException(ErrorCode code, String message) {
        this(code, message, null);
    }

    public RamjetException(ErrorCode code, String message, @Nullable Throwable cause) {
        super(message, cause);
        this.code = code;
    }

    public ErrorCode code() {
        return code;
    }

    @Override
    public String getMessage() {
        return String.valueOf(super.getMessage());
    }
}
