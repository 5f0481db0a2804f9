<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="test.framework">
    <application android:name=".App">
        <activity android:name=".Echo" android:exported="true">
            <intent-filter>
                <action android:name="test.framework.ECHO" />
                <category android:name="android.intent.category.DEFAULT" />
                <category android:name="test.framework.LOUD" />
                <data android:scheme="echo" android:mimeType="text/*" />
            </intent-filter>
        </activity>
        <activity android:name=".Threads" />
        <activity android:name=".Bytes" />
        <activity android:name=".Flood" />
        <activity android:name=".Spin" />
        <activity android:name=".Keeper" />
        <activity android:name=".Peek" android:process=":other" />
    </application>
</manifest>
