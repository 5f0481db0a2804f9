package morula.app;

import morula.ActivityInfo;
import morula.ApplicationInfo;
import morula.ComponentName;
import morula.Intent;
import morula.ServiceInfo;

/**
 * The service "package": what is installed, and who may do what.
 *
 * What is in a list comes without its application's meta-data.
 */
interface IPackageManager {
    const String SERVICE = "package";

    /** A query gives no more components of one package than this. */
    const int MAX_RESULTS_PER_PACKAGE = 256;

    /** The enabled activities that `intent` could reach, best first. */
    List<ActivityInfo> queryIntentActivities(in Intent intent) = 0;

    /** The enabled services that `intent` could reach, best first. */
    List<ServiceInfo> queryIntentServices(in Intent intent) = 1;

    /** The activity that `intent` would start. */
    @nullable ActivityInfo resolveActivity(in Intent intent) = 2;

    /** An installed application. */
    @nullable ApplicationInfo getApplicationInfo(String packageName) = 3;

    /** All installed applications, in order of name. */
    List<ApplicationInfo> getInstalledApplications() = 4;

    /** The package that runs as `uid`. */
    @nullable String getNameForUid(int uid) = 5;

    /** Whether `uid` holds `permission`. */
    boolean checkUidPermission(String permission, int uid) = 6;

    /**
     * Overrides a component's android:enabled. For another app's, this throws SecurityException
     * unless the caller holds CHANGE_COMPONENT_ENABLED_STATE.
     */
    void setComponentEnabled(in ComponentName component, boolean enabled) = 7;

    /** The pixels of the icon that a package's manifest calls `name`, laid out as a surface's. */
    @nullable byte[] getIcon(String packageName, String name) = 20;
}
