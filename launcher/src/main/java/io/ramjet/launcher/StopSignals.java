package io.ramjet.launcher;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Hears the signals that ask a server to stop. A shutdown hook would not do: the JVM would exit with 143, and ending
 * it from the hook would cut short the other hooks, such as a flight recording's. {@code sun.misc.Signal} is the JDK's
 * supported way, but naming it draws a compiler warning that cannot be turned off.
 */
final class StopSignals {
    private StopSignals() {}

    /** Completes at the first SIGTERM, SIGINT or SIGHUP. */
    static CompletableFuture<Boolean> watch() throws ReflectiveOperationException {
        CompletableFuture<Boolean> stop = new CompletableFuture<>();
        Class<?> signal = Class.forName("sun.misc.Signal");
        Class<?> handlerType = Class.forName("sun.misc.SignalHandler");
        InvocationHandler onSignal = (_, method, args) ->
                method.getDeclaringClass() == Object.class ? method.invoke(stop, args) : stop.complete(true);
        Object handler =
                Proxy.newProxyInstance(StopSignals.class.getClassLoader(), new Class<?>[] {handlerType}, onSignal);
        Method handle = signal.getMethod("handle", signal, handlerType);
        for (String name : List.of("TERM", "INT", "HUP")) {
            handle.invoke(null, signal.getConstructor(String.class).newInstance(name), handler);
        }
        return stop;
    }
}
