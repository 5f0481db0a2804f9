package test.components;

/** What a peer is to do in the callback that it has just noted. */
@Backing(type="int")
enum Order {
    NONE,
    /** End the process without a crash, as a kill does. */
    EXIT,
    CRASH,
    /** The note does not return for as long as this order stands. */
    HOLD,

    NOT_STICKY,
    COMPATIBILITY,
    REDELIVER,
    FOREGROUND,
    NULL_BINDING,
    REBIND,

    ABORT,
    SWAP_EXTRAS,
    /** Finish the broadcast from another thread. */
    LATER,
}
