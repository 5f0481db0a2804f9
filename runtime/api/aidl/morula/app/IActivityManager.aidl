package morula.app;

import morula.ActivityToken;
import morula.Attachment;
import morula.Bundle;
import morula.ColdStart;
import morula.ComponentName;
import morula.FinishScope;
import morula.Intent;
import morula.MemoryUsage;
import morula.RecentTask;
import morula.Report;
import morula.Stamp;
import morula.StartRequest;
import morula.StartResult;

/**
 * The service "activity": processes, activities and tasks.
 *
 * A method that takes a token throws IllegalArgumentException unless the token names an activity
 * in the caller's process.
 */
interface IActivityManager {
    const String SERVICE = "activity";

    /**
     * A new process is ready for work. Returns the first calls for `thread`, which the process
     * runs before any that arrive by themselves.
     */
    Attachment attachApplication(IApplicationThread thread, long startSequence) = 0;

    /** Starts an activity. Its launch is counted from `since`. */
    StartResult startActivity(in StartRequest request, in Stamp since) = 1;

    /** An activity has reached the final state of a transaction. */
    void reportActivity(in ActivityToken token, in Report report) = 2;

    /** Finishes an activity, with a result for whoever waits for one. */
    void finishActivity(
            in ActivityToken token, int resultCode, in @nullable Intent data, in FinishScope scope) = 3;

    /** Finishes what an activity started with `requestCode`. */
    void finishSubActivity(in ActivityToken token, int requestCode) = 4;

    /** Does what Back does by default, and returns whether the activity is to finish itself. */
    boolean goBack(in ActivityToken token) = 5;

    /** Sends an activity's task behind all others, and returns whether it went. */
    boolean moveActivityTaskToBack(in ActivityToken token, boolean nonRoot) = 6;

    /** The task that an activity is in. */
    int getTaskForActivity(in ActivityToken token) = 7;

    /** The activity that waits for an activity's result. */
    @nullable ComponentName getCallingActivity(in ActivityToken token) = 8;

    /** The tasks that the caller may manage, the most recently used first. */
    List<RecentTask> getRecentTasks() = 9;

    /** Returns to a recent task. */
    void moveTaskToFront(int taskId) = 10;

    /** Removes a task from recents, and finishes its activities. */
    void removeTask(int taskId) = 11;

    /** Progress of the tests that the caller's process was told to run. */
    void sendInstrumentationStatus(int code, in Bundle status) = 30;

    /** Those tests have ended. */
    void finishInstrumentation(int code, in Bundle results) = 31;

    /** Each app's last cold start, by package. Throws SecurityException without DUMP. */
    List<ColdStart> getColdStarts() = 40;

    /** Every process and its memory. Throws SecurityException without DUMP. */
    MemoryUsage getMemoryUsage() = 41;
}
