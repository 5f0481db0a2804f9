<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="test.components">
    <permission android:name="test.HELD" />
    <permission android:name="test.WITHHELD" />
    <uses-permission android:name="test.HELD" />
    <uses-permission android:name="android.permission.BROADCAST_STICKY" />

    <application>
        <provider android:name=".Journal" android:authorities="test.journal" android:exported="true" />
        <provider android:name=".Hidden" android:authorities="test.components.hidden" android:grantUriPermissions="true" />
    </application>

    <instrumentation android:name=".Tests" android:targetPackage="test.components" />
</manifest>
