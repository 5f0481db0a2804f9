package morula.content;

import morula.ComponentError;

/** Hears how the wait for a provider has ended. The waiting thread may be the main one. */
oneway interface IProviderWaiter {
    /** The reference `id` has its provider. */
    void onReady(long id, IContentProvider provider) = 0;

    /** It never will, and has been released. */
    void onFailed(long id, in ComponentError error) = 1;
}
