package morula.app;

import morula.Binding;
import morula.ClientTransaction;

/** What system_server asks of an app's process. The main thread runs each call, in order. */
oneway interface IApplicationThread {
    /** Comes first: load the app's code, and create its Application. */
    void bindApplication(in Binding binding) = 0;

    /** Take an activity through a transaction, and report the state that it ends in. */
    void scheduleTransaction(in ClientTransaction transaction) = 1;
}
