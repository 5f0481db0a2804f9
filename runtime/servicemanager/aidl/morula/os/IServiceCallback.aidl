package morula.os;

/** Hears of services as they are added. */
oneway interface IServiceCallback {
    /** The name now stands for this service. */
    void onRegistration(String name, IBinder service) = 0;
}
