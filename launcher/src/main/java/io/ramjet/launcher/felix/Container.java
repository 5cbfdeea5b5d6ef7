package io.ramjet.launcher.felix;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import org.apache.felix.framework.FrameworkFactory;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleContext;
import org.osgi.framework.BundleException;
import org.osgi.framework.Constants;
import org.osgi.framework.FrameworkUtil;
import org.osgi.framework.InvalidSyntaxException;
import org.osgi.framework.ServiceReference;
import org.osgi.framework.launch.Framework;
import org.osgi.service.cm.ConfigurationAdmin;
import org.slf4j.LoggerFactory;

/** A Felix with a node's bundles in it. */
public final class Container implements AutoCloseable {
    /** What the bundles take from the launcher's class path. cnf/framework.bndrun says the same to the resolver. */
    public static final List<String> SHARED_PACKAGES = List.of(
            "org.slf4j;org.slf4j.event;org.slf4j.helpers;org.slf4j.spi;version=2.0.17",
            "org.osgi.service.cm;version=1.6.1",
            "org.osgi.service.component;version=1.5.1",
            "org.osgi.service.component.runtime;org.osgi.service.component.runtime.dto;version=1.5.0",
            "org.osgi.service.log;version=1.3.0",
            "org.osgi.util.function;version=1.2.0",
            "org.osgi.util.promise;version=1.3.0");

    private static final String CONFIGURATION_ADMIN = "org.apache.felix.configadmin";
    /** The symbolic name of the node's bundle, and the name of its component. */
    private static final String NODE = "io.ramjet.node";

    private static final int BOOT_SECONDS = 60;
    private static final int STOP_MS = 10_000;

    private final BundleCache cache;
    private final Framework framework;
    private volatile String step = "Felix";
    private boolean abandoned;

    private Container(BundleCache cache) {
        this.cache = cache;
        framework = new FrameworkFactory().newFramework(properties(cache));
    }

    /**
     * Starts every bundle and activates every component.
     *
     * @param configurations the properties of each PID
     * @throws IOException naming the bundle or the component that failed
     */
    public static Container boot(List<Path> jars, Map<String, Map<String, Object>> configurations) throws IOException {
        Container container = new Container(BundleCache.create());
        FutureTask<Boolean> boot = new FutureTask<>(() -> {
            container.startBundles(jars, configurations);
            return true;
        });
        Thread.ofPlatform().name("ramjet-boot").daemon().start(boot);
        try {
            boot.get(BOOT_SECONDS, TimeUnit.SECONDS);
            return container;
        } catch (ExecutionException e) {
            container.close();
            throw e.getCause() instanceof IOException failure
                    ? failure
                    : new IOException(container.step + " cannot start: " + reason(e), e);
        } catch (TimeoutException | InterruptedException e) {
            container.abandon();
            container.close();
            throw new IOException(container.step + " did not start within " + BOOT_SECONDS + " s", e);
        }
    }

    private static Map<String, String> properties(BundleCache cache) {
        boolean debug = LoggerFactory.getLogger(Container.class).isDebugEnabled();
        return Map.of(
                Constants.FRAMEWORK_STORAGE,
                cache.folder().toString(),
                Constants.FRAMEWORK_SYSTEMPACKAGES_EXTRA,
                String.join(",", SHARED_PACKAGES),
                // Felix would otherwise replace the JVM's URL handlers, by reflection.
                "felix.service.urlhandlers",
                "false",
                // Handing its small tasks to other threads takes the resolver longer than doing them.
                "felix.resolver.parallelism",
                "1",
                // Failures are reported here, in one line.
                "felix.log.level",
                debug ? "2" : "0",
                "ds.log.enabled",
                Boolean.toString(debug),
                "felix.cm.pm",
                "memory");
    }

    // Configurations come first and the node last, so each component starts once, and on this thread.
    private void startBundles(List<Path> jars, Map<String, Map<String, Object>> configurations)
            throws BundleException, IOException {
        framework.start();
        List<Bundle> bundles = new ArrayList<>();
        for (Path jar : jars) {
            step = "bundle " + jar;
            bundles.add(context().installBundle("reference:" + jar.toUri()));
        }
        start(named(bundles, CONFIGURATION_ADMIN));
        ConfigurationAdmin admin = service(context(), ConfigurationAdmin.class);
        for (Map.Entry<String, Map<String, Object>> configuration : configurations.entrySet()) {
            admin.getConfiguration(configuration.getKey(), "?")
                    .update(FrameworkUtil.asDictionary(configuration.getValue()));
        }
        Bundle node = named(bundles, NODE);
        for (Bundle bundle : bundles) {
            if (!bundle.equals(node) && bundle.getHeaders().get(Constants.FRAGMENT_HOST) == null) {
                start(bundle);
            }
        }
        step = "a component";
        Components.activateAll(context());
        start(node);
        Components.activateAll(context());
    }

    private void start(Bundle bundle) throws BundleException {
        step = "bundle " + Objects.requireNonNullElse(bundle.getSymbolicName(), bundle.getLocation());
        bundle.start(Bundle.START_TRANSIENT);
    }

    private static Bundle named(List<Bundle> bundles, String symbolicName) throws IOException {
        return bundles.stream()
                .filter(bundle -> symbolicName.equals(bundle.getSymbolicName()))
                .findFirst()
                .orElseThrow(() -> new IOException("bundle " + symbolicName + " is missing; build Ramjet again"));
    }

    static <T> T service(BundleContext context, Class<T> type) throws IOException {
        ServiceReference<T> reference = context.getServiceReference(type);
        T service = reference == null ? null : context.getService(reference);
        if (service == null) {
            throw new IOException("no bundle offers " + type.getSimpleName() + "; build Ramjet again");
        }
        return service;
    }

    // Felix repeats the whole chain of requirements after these words.
    private static String reason(Throwable failure) {
        Throwable root = failure;
        for (Throwable cause = root.getCause(); cause != null; cause = cause.getCause()) {
            root = cause;
        }
        String text = root instanceof BundleException ? String.valueOf(root.getMessage()) : root.toString();
        return text.split(" Unresolved requirements:", 2)[0];
    }

    /** The system bundle's context. */
    public BundleContext context() {
        return framework.getBundleContext();
    }

    /**
     * Starts the node. The result is its ready line. It fails with an {@link IOException}, or with an
     * {@link IllegalArgumentException} if a setting is at fault; the messages of both are ready to print.
     */
    public CompletableFuture<String> startNode() {
        CompletableFuture<String> ready = new CompletableFuture<>();
        Thread.ofPlatform().name("ramjet-node").daemon().start(() -> {
            try {
                ready.complete(String.valueOf(node(Callable.class).call()));
            } catch (Exception | Error e) {
                ready.completeExceptionally(e);
            }
        });
        return ready;
    }

    /** Completes when the node, which has started, has been removed from its cluster by a drain. */
    public CompletionStage<?> whenNodeLeft() throws InvalidSyntaxException {
        return (CompletionStage<?>) node(Supplier.class).get();
    }

    /** Stops the node. Closing the container does so too, but cannot tell of a failure. */
    public void stopNode() throws Exception {
        node(AutoCloseable.class).close();
    }

    private <T> T node(Class<T> type) throws InvalidSyntaxException {
        Collection<ServiceReference<T>> found = context().getServiceReferences(type, "(component.name=" + NODE + ")");
        return context().getService(found.iterator().next());
    }

    /** Lets {@link #close} return without waiting for the bundles, because the process is about to end. */
    public void abandon() {
        abandoned = true;
    }

    @Override
    public void close() throws IOException {
        try (cache) {
            if (!abandoned) {
                framework.stop();
                framework.waitForStop(STOP_MS);
            }
        } catch (BundleException e) {
            throw new IOException("Felix did not stop cleanly: " + reason(e), e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
