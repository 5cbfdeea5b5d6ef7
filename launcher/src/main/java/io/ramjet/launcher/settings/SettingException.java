package io.ramjet.launcher.settings;

/** A setting or a profile that cannot be. It is a wrong call, and its message is ready to print. */
public final class SettingException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public SettingException(String message) {
        super(message);
    }
}
