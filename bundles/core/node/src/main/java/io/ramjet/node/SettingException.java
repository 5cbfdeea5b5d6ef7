package io.ramjet.node;

/** A setting that cannot be. The launcher knows it by its superclass, and exits as for a wrong call. */
final class SettingException extends IllegalArgumentException {
    private static final long serialVersionUID = 1L;

    SettingException(String message) {
        super(message);
    }
}
