package test.components;

/** Where the peers write down their callbacks. */
interface IJournal {
    Order note(String who, String what);
}
