<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android">
    <uses-permission android:name="android.permission.FOREGROUND_SERVICE" />

    <application>
        <activity android:name=".Standard" android:exported="true" />
        <activity android:name=".Top" android:exported="true" android:launchMode="singleTop" />
        <activity android:name=".Task" android:exported="true" android:launchMode="singleTask" />
        <activity android:name=".Instance" android:exported="true" android:launchMode="singleInstance" />
        <activity android:name=".Remote" android:exported="true" android:process=":remote" />
        <service android:name=".Worker" android:exported="true" />
        <service android:name=".RemoteWorker" android:exported="true" android:process=":remote" />
        <receiver android:name=".Listener" android:exported="true">
            <intent-filter>
                <action android:name="test.busy.POKE" />
            </intent-filter>
        </receiver>
        <provider android:name=".Rows" android:authorities="${applicationId}" android:exported="true" />
    </application>
</manifest>
