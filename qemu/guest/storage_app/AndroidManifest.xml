<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="test.storage">
    <application>
        <activity android:name=".Main" android:exported="true" />
    </application>
</manifest>
