<!-- What the manifests of test.one, test.two and test.three hold. They have the code of test.components. -->
<uses-permission a:name="android.permission.FOREGROUND_SERVICE" />
<uses-permission a:name="android.permission.RECEIVE_BOOT_COMPLETED" />

<application a:name=".App">
    <activity a:name=".Screen" a:exported="true">
        <intent-filter>
            <action a:name="${applicationId}.VIEW" />
            <category a:name="android.intent.category.DEFAULT" />
            <data a:mimeType="vnd.android.cursor.item/*" />
        </intent-filter>
    </activity>
    <activity a:name=".PrivateScreen" />
    <activity a:name=".GuardedScreen" a:exported="true" a:permission="test.HELD" />
    <activity a:name=".LockedScreen" a:exported="true" a:permission="test.WITHHELD" />

    <service a:name=".Service" a:exported="true">
        <intent-filter><action a:name="test.SERVE" /></intent-filter>
    </service>
    <service a:name=".Witness" a:exported="true" />
    <service a:name=".Far" a:exported="true" a:process=":far" />
    <service a:name=".Isolated" a:exported="true" a:process=":box" a:isolatedProcess="true" />
    <service a:name=".PrivateService" />
    <service a:name=".GuardedService" a:exported="true" a:permission="test.HELD" />
    <service a:name=".LockedService" a:exported="true" a:permission="test.WITHHELD" />

    <receiver a:name=".Receiver" a:exported="true">
        <intent-filter a:priority="${priority}"><action a:name="test.NEWS" /></intent-filter>
    </receiver>
    <receiver a:name=".Disabled" a:exported="true" a:enabled="false">
        <intent-filter><action a:name="test.NOBODY" /></intent-filter>
    </receiver>
    <receiver a:name=".Flush" a:exported="true">
        <intent-filter><action a:name="test.FLUSH" /></intent-filter>
    </receiver>
    <receiver a:name=".System" a:exported="false">
        <intent-filter>
            <action a:name="android.intent.action.BOOT_COMPLETED" />
            <action a:name="android.intent.action.LOCALE_CHANGED" />
        </intent-filter>
        <intent-filter>
            <action a:name="android.intent.action.PACKAGE_ADDED" />
            <action a:name="android.intent.action.PACKAGE_CHANGED" />
            <action a:name="android.intent.action.PACKAGE_DATA_CLEARED" />
            <action a:name="android.intent.action.PACKAGE_FULLY_REMOVED" />
            <action a:name="android.intent.action.PACKAGE_REMOVED" />
            <action a:name="android.intent.action.PACKAGE_REPLACED" />
            <action a:name="android.intent.action.PACKAGE_RESTARTED" />
            <data a:scheme="package" />
        </intent-filter>
    </receiver>
    <receiver a:name=".PrivateReceiver" a:exported="false">
        <intent-filter><action a:name="test.GUARDED" /></intent-filter>
    </receiver>
    <receiver a:name=".GuardedReceiver" a:exported="true" a:permission="test.HELD">
        <intent-filter><action a:name="test.GUARDED" /></intent-filter>
    </receiver>
    <receiver a:name=".LockedReceiver" a:exported="true" a:permission="test.WITHHELD">
        <intent-filter><action a:name="test.GUARDED" /></intent-filter>
    </receiver>

    <provider a:name=".Provider" a:authorities="${applicationId}" a:exported="true">
        <path-permission a:pathPrefix="/secret" a:permission="test.WITHHELD" />
    </provider>
    <provider a:name=".Hidden" a:authorities="${applicationId}.hidden" a:grantUriPermissions="true" />
    <provider a:name=".Locked" a:authorities="${applicationId}.locked" a:exported="true" a:permission="test.WITHHELD" />
    <provider a:name=".ReadOnly" a:authorities="${applicationId}.readonly" a:exported="true"
        a:readPermission="test.HELD" a:writePermission="test.WITHHELD" />
</application>
