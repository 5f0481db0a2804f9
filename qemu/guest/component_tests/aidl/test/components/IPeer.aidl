package test.components;

/** Has a peer act. Its provider hands this out, and so do its services. */
interface IPeer {
    int pid();
    int uid();
    int callingUid();
    oneway void exit();
    oneway void crash();

    /** With the service that was started last. */
    boolean stopSelf(int startId);

    /** What these take is kept until release, which gives up the latest. */
    void bind(String service);
    void acquire(String uri, boolean stable);
    void listen(String action, int priority, int receivers);
    void release();

    /** How many broadcasts those receivers have had. */
    int heard();

    void removeTask();
    void broadcast(String action);
    void insert(String uri);
    void grant(String uri);
    void revoke(String uri);
    /** Adds rows to its provider's table. */
    void fill(int rows);
}
