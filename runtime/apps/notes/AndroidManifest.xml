<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="morula.notes">
    <permission android:name="morula.notes.READ" />
    <permission android:name="morula.notes.WRITE" />

    <application android:icon="@drawable/icon" android:label="Notes">
        <activity android:name=".Main" android:exported="true">
            <intent-filter>
                <action android:name="android.intent.action.MAIN" />
                <category android:name="android.intent.category.LAUNCHER" />
            </intent-filter>
        </activity>
        <provider
            android:name=".NotesProvider"
            android:authorities="morula.notes"
            android:exported="true"
            android:grantUriPermissions="true"
            android:readPermission="morula.notes.READ"
            android:writePermission="morula.notes.WRITE" />
        <receiver android:name=".AddReceiver" android:exported="true" android:permission="morula.notes.WRITE">
            <intent-filter>
                <action android:name="morula.notes.ADD" />
            </intent-filter>
        </receiver>
        <service android:name=".TidyService" android:exported="false" />
    </application>
</manifest>
