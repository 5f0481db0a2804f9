<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="test.rogue">
    <application android:name=".App">
        <activity android:name=".Main" />
        <activity android:name=".Hang" android:launchMode="singleTop" />
        <service android:name=".HangService" />
        <receiver android:name=".HangReceiver" />
        <provider android:name=".HangProvider" android:authorities="test.rogue" />
    </application>
</manifest>
