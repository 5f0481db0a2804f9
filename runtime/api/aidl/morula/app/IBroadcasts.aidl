package morula.app;

import morula.BroadcastOptions;
import morula.BroadcastResult;
import morula.Intent;
import morula.IntentFilter;
import morula.Senders;

/** The service "broadcast". Its exceptions are those of a ComponentError. */
interface IBroadcasts {
    const String SERVICE = "broadcast";

    /** Sends a normal broadcast. */
    void send(in Intent intent, in BroadcastOptions options) = 0;

    /** Sends an ordered broadcast, whose result goes to the caller's listener `id`. */
    void sendOrdered(
            long id, in Intent intent, in BroadcastOptions options, in BroadcastResult initial) = 1;

    /** Forgets a sticky broadcast. */
    void removeSticky(in Intent intent) = 2;

    /** Makes a receiver of the caller's listener `id`. Returns a sticky broadcast that it matches. */
    @nullable Intent registerReceiver(long id, in IntentFilter filter, in Senders senders) = 3;

    /** Ends what registerReceiver began. */
    void unregisterReceiver(long id) = 4;

    /** The caller has finished with a delivery. There is a `result` if it has changed that. */
    void finishReceiver(long serial, in @nullable BroadcastResult result, boolean abort) = 5;
}
