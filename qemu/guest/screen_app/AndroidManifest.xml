<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="test.screen">
    <permission android:name="test.screen.KEY" />

    <application android:label="Glass">
        <activity
            android:name=".Glass"
            android:exported="true"
            android:theme="@android:style/Theme.Translucent" />
        <!-- Once enabled, the launcher lists it but may not start it. -->
        <activity-alias
            android:name=".Locked"
            android:enabled="false"
            android:exported="true"
            android:label="Locked"
            android:permission="test.screen.KEY"
            android:targetActivity=".Glass">
            <intent-filter>
                <action android:name="android.intent.action.MAIN" />
                <category android:name="android.intent.category.LAUNCHER" />
            </intent-filter>
        </activity-alias>
    </application>
</manifest>
