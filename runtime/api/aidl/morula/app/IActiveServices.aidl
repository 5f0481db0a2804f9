package morula.app;

import morula.ComponentName;
import morula.Intent;
import morula.ServiceReport;

/** The service "active_services": apps' services. Its exceptions are those of a ComponentError. */
interface IActiveServices {
    const String SERVICE = "active_services";

    /** Starts a service, and returns its name. */
    ComponentName startService(in Intent intent, boolean forForeground) = 0;

    /** Stops a service, and returns whether it was running. */
    boolean stopService(in Intent intent) = 1;

    /** Binds the caller, whose listener `id` hears of the service until it unbinds. */
    void bindService(long id, in Intent intent, int flags) = 2;

    /** Ends what bindService began. */
    void unbindService(long id) = 3;

    /** The caller has run the oldest of the scheduleService calls that it has not reported. */
    void reportService(in ServiceReport report) = 4;

    /** Stops one of the caller's services, if `startId` is its latest or is zero. */
    boolean stopSelf(long token, int startId) = 5;

    /** Takes one of the caller's services to the foreground, or back. */
    void setForeground(long token, boolean foreground) = 6;
}
