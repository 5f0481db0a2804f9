<?xml version="1.0" encoding="utf-8"?>
<manifest xmlns:android="http://schemas.android.com/apk/res/android" package="test.packages">
    <application>
        <activity android:name=".Probe" android:exported="true" />
    </application>
</manifest>
