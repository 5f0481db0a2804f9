package morula.app;

import morula.ActivityToken;
import morula.Binding;
import morula.Bundle;
import morula.ClientTransaction;
import morula.ComponentName;
import morula.Configuration;
import morula.ConnectionEvent;
import morula.Delivery;
import morula.Input;
import morula.ServiceCommand;
import morula.Uri;
import morula.WindowSpec;

/** What system_server asks of an app's process. The main thread runs each call, in order. */
oneway interface IApplicationThread {
    /** Comes first: load the app's code, and create its Application. */
    void bindApplication(in Binding binding) = 0;

    /** Take an activity through a transaction, and report the state that it ends in. */
    void scheduleTransaction(in ClientTransaction transaction) = 1;

    /** Run a service's callback, and tell IActiveServices what it returned. */
    void scheduleService(long token, in ServiceCommand command) = 10;

    /** Give a broadcast to a receiver of the manifest. */
    void scheduleReceiver(in ComponentName receiver, in Delivery delivery) = 11;

    /** Create a provider that has been enabled since the process started, and publish it. */
    void scheduleInstallProvider(in ComponentName provider) = 12;

    /** Tell the listener `id` of the service that it is bound to. */
    void deliverConnection(long id, in ComponentName service, in ConnectionEvent event) = 13;

    /** Give it a broadcast, or the result of one. */
    void deliverBroadcast(long id, in Delivery delivery) = 14;

    /** Tell it of a change, and give IContentService the receipt. */
    void deliverChange(long id, in Uri uri, int receipt) = 15;

    /** Tell the application, the services and the providers. Activities hear in transactions. */
    void scheduleConfiguration(in Configuration configuration) = 16;

    /** Give memory back. `level` is a TrimLevel. */
    void scheduleTrimMemory(int level) = 30;

    /** Crash, with this message. */
    void scheduleCrash(String message) = 31;

    /** Run tests, and end with finishInstrumentation. */
    void scheduleInstrumentation(in ComponentName runner, in Bundle arguments) = 32;

    /** An activity is visible: have it present a frame to IWindowManager. */
    void showWindow(in ActivityToken token, in WindowSpec spec) = 50;

    /** Give the activity that has the focus an input. No other comes until it is finished. */
    void dispatchInput(in ActivityToken token, in Input input) = 51;
}
