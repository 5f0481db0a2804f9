package morula.clock;

/** What TimerService offers its clients. A start with the int extra SECONDS sets it going. */
interface ITimer {
    const String SECONDS = "seconds";
    /** The action of the broadcast that it sends when the time is up. */
    const String TIME_UP = "morula.clock.TIME_UP";

    /** The milliseconds that are left, or zero if it is not running. */
    long remaining();

    /** Ends it, without a broadcast. */
    void cancel();
}
