package morula.app;

import morula.ActivityToken;
import morula.Binding;
import morula.ClientTransaction;
import morula.Input;
import morula.WindowSpec;

/** What system_server asks of an app's process. The main thread runs each call, in order. */
oneway interface IApplicationThread {
    /** Comes first: load the app's code, and create its Application. */
    void bindApplication(in Binding binding) = 0;

    /** Take an activity through a transaction, and report the state that it ends in. */
    void scheduleTransaction(in ClientTransaction transaction) = 1;

    /** An activity is visible: have it present a frame to IWindowManager. */
    void showWindow(in ActivityToken token, in WindowSpec spec) = 50;

    /** Give the activity that has the focus an input. No other comes until it is finished. */
    void dispatchInput(in ActivityToken token, in Input input) = 51;
}
