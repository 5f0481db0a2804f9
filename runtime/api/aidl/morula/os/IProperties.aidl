package morula.os;

/** The service "property", which init offers. */
interface IProperties {
    const String SERVICE = "property";

    /** A property's value, which is empty if it was never set. */
    String get(String name) = 0;

    /** Sets a property. Apps may not. */
    void set(String name, String value) = 1;
}
