package morula.internal;

/** What is kept of a package. This is on users' disks: fields may only be added, at the end. */
parcelable SavedPackage {
    int uid;
    /** The signer's key, or null for a package of the system image. */
    @nullable byte[32] key;
    /** Null if the package itself is in the boot archive. */
    @nullable File file;
    /** Empty if it is as the manifest says. */
    boolean[] enabled;
    Map<String, boolean> components;
    String[] granted;

    parcelable File {
        long id;
        int size;
    }
}
