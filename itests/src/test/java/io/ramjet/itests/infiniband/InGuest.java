package io.ramjet.itests.infiniband;

import io.ramjet.itests.Cli;
import io.ramjet.spi.transport.Locator;
import java.util.stream.Stream;
import org.junit.platform.engine.TestExecutionResult;
import org.junit.platform.engine.discovery.DiscoverySelectors;
import org.junit.platform.engine.support.descriptor.MethodSource;
import org.junit.platform.launcher.TestExecutionListener;
import org.junit.platform.launcher.TestIdentifier;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;

/** Runs classes or methods of this package inside the guest, and prints a line for each test, for {@link GuestIT}. */
final class InGuest implements TestExecutionListener {
    /** The address that bin/rdma-guest gives its device. */
    static final String HOST = "192.0.2.1";

    static final Locator ANY_PORT = new Locator("infiniband", HOST, 0);
    static final String PASSED = "guest passed: ";
    static final String FAILED = "guest failed: ";

    private long startNs;
    private boolean failed;

    public static void main(String[] tests) {
        InGuest listener = new InGuest();
        LauncherDiscoveryRequestBuilder request = LauncherDiscoveryRequestBuilder.request();
        Stream.of(tests)
                .map(test -> InGuest.class.getPackageName() + "." + test)
                .map(test -> test.contains("#")
                        ? DiscoverySelectors.selectMethod(test)
                        : DiscoverySelectors.selectClass(test))
                .forEach(request::selectors);
        LauncherFactory.create().execute(request.build(), listener);
        System.exit(listener.failed ? 1 : 0);
    }

    /** Runs a program that changes the guest, and refuses to anywhere else. */
    static void change(String... command) {
        if (!"true".equals(System.getenv("RDMA_GUEST"))) {
            throw new AssertionError("this test runs only under bin/rdma-guest");
        }
        Cli.Result result = Cli.run(new ProcessBuilder(command), new byte[0]);
        if (result.exitCode() != 0) {
            throw new AssertionError(String.join(" ", command) + ": " + result);
        }
    }

    @Override
    public void executionStarted(TestIdentifier test) {
        startNs = System.nanoTime();
    }

    @Override
    public void executionFinished(TestIdentifier test, TestExecutionResult result) {
        boolean passed = result.getStatus() == TestExecutionResult.Status.SUCCESSFUL;
        if (test.isTest() || !passed) {
            String name = test.getSource().orElse(null) instanceof MethodSource method
                    ? method.getJavaClass().getSimpleName() + "#" + method.getMethodName()
                    : test.getDisplayName();
            long tookMs = (System.nanoTime() - startNs) / 1_000_000;
            System.out.println((passed ? PASSED : FAILED) + name + " " + tookMs + " ms");
            result.getThrowable().ifPresent(failure -> failure.printStackTrace(System.out));
            failed |= !passed;
        }
    }
}
