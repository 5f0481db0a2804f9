use crate::{document, parse};
use manifest::Options;
use morula_api::{ActivityFlags, ConfigChanges, Intent, LaunchMode, Manifest, Match, Value};

#[track_caller]
fn read(application: &str, inside: &str) -> Manifest {
    parse(document(application, inside)).unwrap().complete().unwrap()
}

#[test]
fn classes_are_relative_to_the_package_attribute_and_the_rest_to_the_application_id() {
    let inside = "<activity android:name='.A'/><activity android:name='B$C'/>
        <activity android:name='q.D'/><provider android:name='.P' android:authorities='${applicationId}.x; ${y}'/>";
    let options =
        Options { package: Some("r.b".into()), placeholders: [("y".into(), "z".into())].into() };
    let parsed = manifest::parse("M".as_ref(), document("", inside).as_bytes(), &options).unwrap();
    let manifest = parsed.complete().unwrap();
    let names = manifest.components().map(|it| it.name.as_str());
    assert!(names.eq(["r.b/p.a.A", "r.b/p.a.B$C", "r.b/q.D", "r.b/p.a.P"]));
    assert_eq!(manifest.providers[0].info.authorities, ["r.b.x".into(), "z".into()]);
}

#[test]
fn l29_an_affinity_is_inherited_none_in_the_package_or_literal() {
    let inside = "<activity android:name='.A'/><activity android:name='.B' android:taskAffinity=''/>
        <activity android:name='.C' android:taskAffinity=':c'/><activity android:name='.D' android:taskAffinity='.d'/>";
    for (application, inherited) in [("", "p.a"), ("android:taskAffinity='x.y'", "x.y")] {
        let manifest = read(application, inside);
        let affinities = manifest.activities.iter().map(|it| it.info.task_affinity.as_deref());
        assert!(affinities.eq([Some(inherited), None, Some("p.a:c"), Some(".d")]));
    }
}

#[test]
fn components_inherit_from_the_application_and_a_filter_exports() {
    let filter = "<intent-filter><action android:name='a'/></intent-filter>";
    let manifest = read(
        "android:process=':main' android:permission='p.ALL'",
        &format!(
            "<activity android:name='.A'>{filter}</activity>
            <service android:name='.S' android:process='x.y' android:permission=''/>
            <receiver android:name='.R' android:exported='false' android:permission='p.R'>{filter}</receiver>
            <provider android:name='.P' android:authorities='p' android:readPermission='p.READ'>{filter}</provider>"
        ),
    );
    let facts: Vec<_> = manifest
        .components()
        .map(|it| (&*it.process, it.exported, it.permission.as_deref()))
        .collect();
    let main = "p.a:main";
    assert_eq!(
        facts,
        [
            (main, true, Some("p.ALL")),
            ("x.y", false, None),
            (main, false, Some("p.R")),
            (main, false, None)
        ]
    );
    let provider = &manifest.providers[0].info;
    assert_eq!(
        [provider.read_permission.as_deref(), provider.write_permission.as_deref()],
        [Some("p.READ"), Some("p.ALL")]
    );
}

#[test]
fn an_alias_has_its_targets_behaviour_and_its_own_access() {
    let target = "<activity android:name='.T' android:launchMode='singleTask' android:label='T'
        android:process=':t' android:noHistory='true' android:configChanges='locale | uiMode'/>";
    let alias =
        "<activity-alias android:name='.A' android:targetActivity='.T' android:exported='true'/>";
    let manifest = read("", &[alias, target].concat());
    let info = &manifest.activities[0].info;
    assert_eq!((info.real_activity().class(), info.launch_mode), ("p.a.T", LaunchMode::SingleTask));
    assert_eq!(
        (info.flags, info.config_changes),
        (ActivityFlags::NO_HISTORY, ConfigChanges::LOCALE | ConfigChanges::UI_MODE)
    );
    assert_eq!((&*info.component.process, info.component.display_label()), ("p.a:t", "T"));
    assert!(manifest.components().map(|it| it.exported).eq([true, false]));

    let [own] = &read("", &[target, &alias.replace("'.A'", "'.T'")].concat()).activities[..] else {
        panic!("an alias of the same name is one activity");
    };
    assert!(own.info.component.exported && own.info.target.is_none());
}

#[test]
fn data_elements_pool_and_patterns_lose_one_layer_of_backslashes() {
    let manifest = read(
        "",
        r"<activity android:name='.A'><intent-filter><action android:name='a'/>
            <data android:scheme='s' android:host='g' android:port='1'/><data android:scheme='t'/>
            <data android:host='h'/><data android:pathPattern='.*\\.pdf'/>
        </intent-filter></activity>",
    );
    let matches =
        |uri| manifest.activities[0].filters[0].matches(&Intent::new().with_data(uri)).ok();
    let uris = ["t://g:1/a.pdf", "s://h:2/a.pdf", "s://g/a.pdf", "s://h/apdf"];
    assert_eq!(uris.map(matches), [Some(Match::Path), Some(Match::Path), None, None]);
}

#[test]
fn what_is_removed_is_shown_but_not_packed_and_what_means_nothing_is_passed_over() {
    let inside = "<provider android:name='x.P' tools:node='remove'/><uses-library android:name='l'/>
        <x:activity xmlns:x='other'/><activity android:name='.A' android:screenOrientation='portrait' tools:ignore='All'>
        <layout/><meta-data android:name='n' android:value='7'/><meta-data android:name='gone' tools:node='remove'/></activity>";
    let parsed = parse(document("", inside)).unwrap();
    let manifest = parsed.complete().unwrap();
    assert_eq!((parsed.manifest.components().count(), manifest.components().count()), (2, 1));
    assert!(manifest.activities[0].info.component.meta_data.iter().eq([("n", &Value::Int(7))]));
}

#[test]
fn references_are_filled_in_from_the_folder_beside_it() {
    let folder = tempfile::tempdir().unwrap();
    let values = r#"<!DOCTYPE resources [<!ENTITY who "Ann">]><resources>
        <string name="name">@string/real</string>
        <string name="real">  &who;\'s   <b>caf\u00e9</b>" a  b" </string>
        <bool name="no">false</bool><string name="loop">@string/loop</string>
        <style name="Glass"><item name="android:windowIsTranslucent">true</item></style>
        <style name="Glass.Child"/><style name="Ask" parent="@android:style/Theme.Dialog"/>
        <style name="Ask.Dialog"><item name="android:windowIsFloating">@bool/no</item></style>
    </resources>"#;
    std::fs::create_dir_all(folder.path().join("res/values")).unwrap();
    std::fs::write(folder.path().join("res/values/all.xml"), values).unwrap();
    let themes =
        ["@style/Glass.Child", "@style/Ask", "@style/Ask.Dialog", "@android:style/Theme.Holo"];
    let activity = |(n, theme)| format!("<activity android:name='.A{n}' android:theme='{theme}'/>");
    let inside: String = themes.iter().enumerate().map(activity).collect();
    let file = folder.path().join(manifest::FILE_NAME);
    let read = |application| {
        std::fs::write(&file, document(application, &inside)).unwrap();
        manifest::read(&file, &Options::default()).unwrap()
    };

    let manifest =
        read("android:label='@string/name' android:enabled='@bool/no'").complete().unwrap();
    assert_eq!(manifest.application.label.as_deref(), Some("Ann's café a  b"));
    assert!(!manifest.application.enabled);
    let translucent =
        manifest.activities.iter().map(|it| it.info.flags == ActivityFlags::TRANSLUCENT);
    assert!(translucent.eq([true, true, false, false]));
    assert_eq!(read("android:label='@string/loop'").gaps.len(), 1);
}
