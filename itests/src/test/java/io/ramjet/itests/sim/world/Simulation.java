package io.ramjet.itests.sim.world;

import io.ramjet.itests.sim.Safeguard;
import io.ramjet.itests.sim.Simulator;
import io.ramjet.itests.sim.Verdict;
import io.ramjet.memory.Bounds;
import java.lang.reflect.Field;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Consumer;

/** The way into the sandbox. */
public final class Simulation implements Simulator {
    @Override
    public Verdict run(long seed, Set<Safeguard> without, Consumer<String> log) {
        World world = new World(new SplittableRandom(seed), without, log);
        Hooks.WORLD.set(world);
        try (Run run = new Run(world)) {
            run.play();
        } catch (World.Over _) {
            world.note(() -> "The run is over");
        } catch (RuntimeException | Error e) {
            world.violate("an exception escaped", e);
        } finally {
            Hooks.WORLD.remove();
        }
        return world.verdict(seed);
    }

    @Override
    public boolean strains(long seed, Safeguard safeguard) {
        return Scenario.draw(new World(new SplittableRandom(seed), Set.of(), null))
                .strains(safeguard);
    }

    @Override
    public int nativeBlocks() {
        try {
            Field register = Bounds.class.getDeclaredField("END_BY_START");
            register.setAccessible(true);
            return ((Map<?, ?>) register.get(null)).size();
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("the register of native memory cannot be read", e);
        }
    }
}
