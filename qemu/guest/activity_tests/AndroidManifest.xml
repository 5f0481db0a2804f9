<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="android.server.wm.cts">
    <application android:label="Activity tests">
        <!-- The activities that the task cases name. -->
        <activity android:name="android.server.wm.intent.Activities$RegularActivity" />
        <activity android:name="android.server.wm.intent.Activities$SingleTopActivity"
            android:launchMode="singleTop" />
        <activity android:name="android.server.wm.intent.Activities$SingleInstanceActivity"
            android:launchMode="singleInstance" />
        <activity android:name="android.server.wm.intent.Activities$SingleInstanceActivity2"
            android:launchMode="singleInstance"
            android:taskAffinity=".t1" />
        <activity android:name="android.server.wm.intent.Activities$SingleTaskActivity"
            android:launchMode="singleTask" />
        <activity android:name="android.server.wm.intent.Activities$SingleTaskActivity2"
            android:launchMode="singleTask"
            android:taskAffinity=".t1" />
        <activity android:name="android.server.wm.intent.Activities$SingleInstancePerTaskActivity"
            android:launchMode="singleInstancePerTask" />
        <activity android:name="android.server.wm.intent.Activities$SingleInstancePerTaskDocumentNeverActivity"
            android:launchMode="singleInstancePerTask"
            android:documentLaunchMode="never" />
        <activity android:name="android.server.wm.intent.Activities$TaskAffinity1Activity"
            android:taskAffinity=".t1"
            android:allowTaskReparenting="true" />
        <activity android:name="android.server.wm.intent.Activities$TaskAffinity1Activity2"
            android:taskAffinity=".t1"
            android:allowTaskReparenting="true" />
        <activity android:name="android.server.wm.intent.Activities$TaskAffinity1SingleTopActivity"
            android:launchMode="singleTop"
            android:taskAffinity=".t1"
            android:allowTaskReparenting="true" />
        <activity android:name="android.server.wm.intent.Activities$TaskAffinity1RelinquishTaskIdentityActivity"
            android:taskAffinity=".t1"
            android:relinquishTaskIdentity="true" />
        <activity android:name="android.server.wm.intent.Activities$TaskAffinity2Activity"
            android:taskAffinity=".t2"
            android:allowTaskReparenting="true" />
        <activity android:name="android.server.wm.intent.Activities$TaskAffinity3Activity"
            android:taskAffinity=".t3"
            android:allowTaskReparenting="true" />
        <activity android:name="android.server.wm.intent.Activities$ClearTaskOnLaunchActivity"
            android:taskAffinity=".t2"
            android:allowTaskReparenting="true"
            android:clearTaskOnLaunch="true" />
        <activity android:name="android.server.wm.intent.Activities$DocumentLaunchIntoActivity"
            android:documentLaunchMode="intoExisting" />
        <activity android:name="android.server.wm.intent.Activities$DocumentLaunchAlwaysActivity"
            android:documentLaunchMode="always" />
        <activity android:name="android.server.wm.intent.Activities$DocumentLaunchNeverActivity"
            android:documentLaunchMode="never" />
        <activity android:name="android.server.wm.intent.Activities$NoHistoryActivity"
            android:noHistory="true" />
        <activity android:name="android.server.wm.intent.Activities$LauncherActivity"
            android:launchMode="singleInstance"
            android:documentLaunchMode="always" />
        <activity android:name="android.server.wm.intent.Activities$RelinquishTaskIdentityActivity"
            android:relinquishTaskIdentity="true" />

        <!-- Those of the lifecycle checks. -->
        <activity android:name=".A" android:exported="true" />
        <activity android:name=".B" />
        <activity android:name=".C" />
        <activity android:name=".T" android:theme="@android:style/Theme.Translucent" />
        <activity android:name=".U" android:theme="@android:style/Theme.Translucent" />
        <activity android:name=".Top" android:launchMode="singleTop" />
        <activity android:name=".Windowless" android:theme="@android:style/Theme.NoDisplay" />
        <activity android:name=".Elsewhere" android:process=":elsewhere" />
        <activity android:name=".Stateless" android:stateNotNeeded="true" />
        <activity android:name=".Flexible" android:configChanges="uiMode" />
        <activity android:name=".NoAffinity" android:taskAffinity="" />
        <activity android:name=".NoAffinity2" android:taskAffinity="" />
        <activity android:name=".Colon" android:taskAffinity=":x" />
        <activity android:name=".ColonInFull" android:taskAffinity="android.server.wm.cts:x" />
        <activity android:name=".Dot" android:taskAffinity=".x" />
        <activity android:name=".DotInFull" android:taskAffinity="android.server.wm.cts.x" />

        <!-- Each in a process of its own. -->
        <activity android:name=".P1" android:process=":1" />
        <activity android:name=".P2" android:process=":2" />
        <activity android:name=".P3" android:process=":3" />
        <activity android:name=".P4" android:process=":4" />
        <activity android:name=".P5" android:process=":5" />
        <activity android:name=".P6" android:process=":6" />
        <activity android:name=".P7" android:process=":7" />
        <activity android:name=".P8" android:process=":8" />
    </application>

    <instrumentation android:name=".Director" android:targetPackage="android.server.wm.cts" />
    <instrumentation android:name=".Monitors" android:targetPackage="android.server.wm.cts" />
</manifest>
