use crate::*;
use managers::packages::Settings;
use morula_api::{ActivityInfo, ApplicationInfo, Declared, Intent, IntentFilter, ReceiverInfo};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::{Config, RngSeed};

const DEFAULT: &str = "<category a:name='android.intent.category.DEFAULT'/>";

fn activity(class: &str, priority: i32, inside: &str) -> String {
    format!(
        "<activity a:name='{class}'><intent-filter a:priority='{priority}'>
            <action a:name='go'/><data a:scheme='s'/>{inside}
        </intent-filter></activity>"
    )
}

fn go() -> Intent {
    Intent::new().with_action("go").with_data("s://h/")
}

fn found(packages: &PackageManager, caller: Uid, intent: &Intent) -> Vec<String> {
    let all = packages.query::<ActivityInfo>(caller, intent);
    all.iter().map(|it| it.info.component.name.to_string()).collect()
}

fn chosen(packages: &PackageManager, intent: &Intent) -> Option<String> {
    packages.resolve::<ActivityInfo>(Uid::NOBODY, intent).map(|it| it.component.name.to_string())
}

#[test]
fn f21_an_implicit_launch_needs_the_default_category() {
    let mut packages = PackageManager::default();
    packages.add("p.a", ALICE, "", &activity(".Plain", 9, ""));
    assert_eq!(found(&packages, Uid::NOBODY, &go()), ["p.a/.Plain"]);
    assert_eq!(chosen(&packages, &go()), None);
    packages.add("p.b", ALICE, "", &activity(".Default", 0, DEFAULT));
    assert_eq!(chosen(&packages, &go()).unwrap(), "p.b/.Default");

    packages.add("p.c", ALICE, "", &activity(".R", 0, "").replace("activity", "receiver"));
    assert!(packages.resolve::<ReceiverInfo>(Uid::NOBODY, &go()).is_some());
}

#[test]
fn f22_priority_then_default_then_grade_then_system_then_name() {
    let host = "<data a:host='h'/>";
    let ranked = [
        ("p.z", ALICE, 1, ""),
        ("p.y", ALICE, 0, DEFAULT),
        ("p.x", ALICE, 0, host),
        ("p.w", Signer::Image, 0, ""),
        ("p.a", ALICE, 0, ""),
        ("p.b", ALICE, 0, ""),
        ("p.A", Signer::Image, -1, DEFAULT),
    ];
    let mut packages = PackageManager::default();
    for (package, signer, priority, inside) in ranked.into_iter().rev() {
        packages.add(package, signer, "", &activity(".M", priority, inside));
    }
    assert_eq!(found(&packages, Uid::NOBODY, &go()), ranked.map(|it| format!("{}/.M", it.0)));
}

#[test]
fn an_installed_app_cannot_put_its_home_first() {
    let home = |priority| {
        format!(
            "<activity a:name='.Home'><intent-filter a:priority='{priority}'>{DEFAULT}
                <action a:name='android.intent.action.MAIN'/>
                <category a:name='android.intent.category.HOME'/>
            </intent-filter></activity>"
        )
    };
    let mut packages = PackageManager::default();
    packages.add("z.launcher", Signer::Image, "", &home(0));
    packages.add("a.other", ALICE, "", &home(100));
    assert_eq!(chosen(&packages, &Intent::home()).unwrap(), "z.launcher/.Home");
    packages.apply_settings("z.launcher", Settings { enabled: Some(false), ..Settings::default() });
    assert_eq!(chosen(&packages, &Intent::home()).unwrap(), "a.other/.Home");
}

#[test]
fn an_implicit_intent_finds_what_is_not_exported_only_for_its_own_app() {
    let mut packages = PackageManager::default();
    let own = packages.add("p.a", ALICE, "", &activity(".M' a:exported='false", 0, ""));
    let other = packages.add("p.b", ALICE, "", "");
    assert_eq!([own, Uid::ROOT, other].map(|uid| found(&packages, uid, &go()).len()), [1, 1, 0]);
}

#[test]
fn settings_override_the_manifest_and_a_disabled_app_hides_everything() {
    let mut packages = PackageManager::default();
    let both = activity(".On", 0, "") + &activity(".Off' a:enabled='false", 0, "");
    packages.add("p.a", ALICE, "", &both);
    let mut set = |class, enabled| {
        let settings = packages.settings_with_component(&name(class), enabled).unwrap();
        packages.apply_settings("p.a", settings);
        found(&packages, Uid::ROOT, &go())
    };
    assert_eq!(set("p.a/.Off", Some(true)), ["p.a/.On", "p.a/.Off"]);
    assert_eq!(set("p.a/.On", Some(false)), ["p.a/.Off"]);
    assert_eq!(set("p.a/.On", None), ["p.a/.On", "p.a/.Off"]);
    assert!(packages.settings_with_component(&name("p.a/.Nope"), None).is_err());

    let settings = Settings { enabled: Some(false), ..packages.settings("p.a").unwrap().clone() };
    packages.apply_settings("p.a", settings);
    assert_eq!(found(&packages, Uid::ROOT, &go()), [""; 0]);
    assert_eq!(chosen(&packages, &Intent::explicit(name("p.a/.Off"))), None);
}

fn filter() -> impl Strategy<Value = IntentFilter> {
    let some = |all: &[&'static str]| subsequence(all.to_vec(), 0..=2);
    let lists = (
        some(&["a", "b"]),
        some(&["x", "y"]),
        some(&["s", "content", ""]),
        some(&["t/u", "t/*", "v/w", "*/*"]),
    );
    lists.prop_map(|(actions, categories, schemes, types)| {
        let filter = actions.into_iter().fold(IntentFilter::new(), IntentFilter::with_action);
        let filter = categories.into_iter().fold(filter, IntentFilter::with_category);
        let filter = schemes.into_iter().fold(filter, IntentFilter::with_scheme);
        types.into_iter().fold(filter, IntentFilter::with_type)
    })
}

fn intent() -> impl Strategy<Value = Intent> {
    let maybe = |all: &'static [&str]| proptest::option::of(select(all));
    let parts = (
        select(&["a", "b"]),
        maybe(&["x", "y"]),
        maybe(&["s:", "content:", "/"]),
        maybe(&["t/u", "t/*", "*/*", "*/u"]),
    );
    parts.prop_map(|(action, category, uri, mime_type)| {
        let intent =
            category.into_iter().fold(Intent::new().with_action(action), Intent::with_category);
        let intent = uri.into_iter().fold(intent, Intent::with_data);
        mime_type.into_iter().fold(intent, Intent::with_type)
    })
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    /// A step installs or upgrades one of six packages, or with no filters uninstalls it.
    #[test]
    fn the_index_finds_what_a_look_at_every_filter_finds(
        steps in vec((0..6, vec(filter(), 0..4)), 1..16),
        intents in vec(intent(), 20),
    ) {
        let (mut packages, mut model) = (PackageManager::default(), std::collections::BTreeMap::new());
        for (number, filters) in steps {
            let package = format!("p.n{number}");
            let mut manifest = Manifest::new(ApplicationInfo::new(&package));
            let main = ActivityInfo::new(&manifest.application, ".M");
            manifest.activities.push(Declared::new(main, filters.clone()));
            packages.try_add(manifest, ALICE)?;
            if filters.is_empty() {
                packages.uninstall(&package)?;
            }
            model.insert(format!("{package}/.M"), filters);
        }
        for intent in intents {
            let mut found = found(&packages, Uid::ROOT, &intent);
            found.sort();
            let expected = model.iter().filter(|(_, all)| all.iter().any(|it| it.matches(&intent).is_ok()));
            prop_assert_eq!(found, expected.map(|it| it.0.clone()).collect::<Vec<_>>(), "{}", intent);
        }
    }
}
