use crate::{document, parse};

#[test]
fn a_mistake_gets_file_line_and_cause() {
    let filter = |inside| {
        format!("<service android:name='.S'><intent-filter>{inside}</intent-filter></service>")
    };
    let rows = [
        ("<activity/>".into(), "M.xml:3:1: <activity> needs android:name"),
        ("<activity name='.A'/>".into(), "M.xml:3:11: name needs its prefix: android:name"),
        ("<activity android:name='.A' exported='false'/>".into(), "android:exported"),
        ("<activity xmlns:b='x' b:name='.A'/>".into(), "has its name in x, not in http"),
        ("<activity android:name='.A b'/>".into(), "not the name of a class"),
        (
            "<activity android:name='.A' android:launchMode='singletop'/>".into(),
            "one of standard, singleTop",
        ),
        ("<activity android:name='.A' android:exported='yes'/>".into(), "must be true or false"),
        (
            "<activity android:name='.A' android:configChanges='size'/>".into(),
            "android:configChanges is \"size\"",
        ),
        ("<service android:name='.S' android:process='remote'/>".into(), "a colon first or a dot"),
        (
            "<activity android:name='.A'><service android:name='.S'/></activity>".into(),
            "cannot be inside <activity>",
        ),
        ("<activity-alias android:name='.A'/>".into(), "needs android:targetActivity"),
        ("<intent-filter/>".into(), "belongs inside a component"),
        (
            format!("<service android:name='.S' android:label='{}'/>", "x".repeat(1025)),
            "longer than 1024",
        ),
        (filter("<action/>"), "<action> needs android:name"),
        (filter("<data android:mimeType='text'/>"), "must be like text/plain"),
        (filter("<data android:host='h' android:port='70000'/>"), "from 0 to 65535"),
        (filter("<data android:pathAdvancedPattern='[a'/>"), "not a well-formed pattern"),
        ("<activity android:name='.A'></service>".into(), "malformed XML"),
        ("<activity b:name='.A'/>".into(), "prefix 'b'"),
    ];
    for (inside, cause) in rows {
        let message = parse(document("", &inside)).unwrap_err().to_string();
        assert!(message.starts_with("M.xml:3:") && message.contains(cause), "{message}");
    }
}

#[test]
fn the_whole_can_be_wrong_too() {
    let stray = document("", "").replace("</manifest>", "<activity android:name='.A'/></manifest>");
    let level = "<permission android:name='p' android:protectionLevel='signatur'/></manifest>";
    let rows = [
        (String::new(), "malformed XML"),
        ("<resources/>".into(), "the root is <resources>"),
        ("<manifest package='one'/>".into(), "\"one\" is not a package name"),
        ("<manifest><application/><application/></manifest>".into(), "only once"),
        (stray, "belongs inside <application>"),
        (document("", "").replace("</manifest>", level), "normal, dangerous or signature"),
        ("\x03\0\x08\0".into(), "binary XML"),
        (" ".repeat(5 << 20), "larger than 4 MiB"),
        ("<manifest>".repeat(100_000), "malformed XML"),
    ];
    for (text, cause) in rows {
        let message = parse(text).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_gap_lets_a_manifest_be_shown_but_not_packed() {
    let rows = [
        ("<service android:name='.S' android:enabled='${on}'/>", "uses ${on}, which has no value"),
        (
            "<service android:name='.S' android:label='@string/s'/>",
            "@string/s, which res/values lacks",
        ),
        ("<service android:name='.S' android:permision='p'/>", "is it android:permission?"),
        ("<activty android:name='.A'/>", "is it <activity>?"),
        ("<service android:name='.S'/><service android:name='S'/>", "declared twice"),
        ("<activity-alias android:name='.A' android:targetActivity='.B'/>", "no <activity> here"),
        ("<provider android:name='.P'/>", "needs android:authorities"),
        ("<uses-permission android:name='p'/>", "beside <application>"),
    ];
    for (inside, cause) in rows {
        let parsed = parse(document("", inside)).unwrap();
        let Err([gap]) = parsed.complete() else { panic!("{inside}: {:?}", parsed.gaps) };
        assert!(gap.position.unwrap().0 == 3 && gap.cause.contains(cause), "{gap}");
    }
}
