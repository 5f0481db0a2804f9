package morula.content;

import morula.ComponentName;
import morula.Uri;

/**
 * The service "content": it introduces clients to providers, and keeps grants and observers.
 * Its exceptions are those of a ComponentError, and each `access` is a UriAccess.
 */
interface IContentService {
    const String SERVICE = "content";

    /** Gives the caller the reference `id`. If the provider is not ready, `waiter` hears later. */
    @nullable IContentProvider acquireProvider(
            long id, String authority, boolean stable, boolean onMainThread, IProviderWaiter waiter) = 0;

    /** Gives up a reference. */
    void releaseProvider(long id) = 1;

    /** The caller has created a provider. */
    void publishProvider(in ComponentName name, IContentProvider provider) = 2;

    /** Throws unless `uid` has that access to `uri`, and any `provider` named is the URI's. */
    void checkUriPermission(
            int uid, in Uri uri, int access, in @nullable ComponentName provider) = 3;

    /** Lets a package use a URI. */
    void grantUriPermission(String packageName, in Uri uri, int access) = 4;

    /** Ends grants of a URI, and of what is under it. */
    void revokeUriPermission(in Uri uri, int access) = 5;

    /** Makes an observer of the caller's listener `id`. */
    void registerObserver(long id, in Uri uri, boolean descendants) = 6;

    /** Ends what registerObserver began. */
    void unregisterObserver(long id) = 7;

    /** Tells the observers of a URI. */
    void notifyChange(in Uri uri) = 8;

    /** The caller has dealt with the change that came with `receipt`. */
    void changeHandled(int receipt) = 9;
}
