package morula.os;

import morula.os.IServiceCallback;

/** Binder's handle zero. */
interface IServiceManager {
    /** The service that has this name now. */
    @nullable IBinder checkService(String name) = 0;

    /**
     * Names a service until its process dies. Apps may not. A name belongs to the uid that first
     * used it: only that uid, or root, may use it again.
     */
    void addService(String name, IBinder service) = 1;

    /** The names of the live services, in order. */
    String[] listServices() = 2;

    /** Has callback told of the service that has this name, now and whenever another takes it. */
    void registerForNotifications(String name, IServiceCallback callback) = 3;

    /** Undoes registerForNotifications. */
    void unregisterForNotifications(String name, IServiceCallback callback) = 4;
}
