package io.ramjet.node;

/** The node's dispatch, swapped by the names of plug-ins. */
record NamedDispatch(LiveDispatch live, Plugins plugins) implements Swappable {
    @Override
    public String inForce() {
        return live.name();
    }

    @Override
    public void prepare(String name) {
        if (!name.equals(inForce())) {
            live.probe(plugins.dispatch(name));
        }
    }

    @Override
    public void swap(String name) {
        if (!name.equals(inForce())) {
            live.swap(plugins.dispatch(name));
        }
    }
}
