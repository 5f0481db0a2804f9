use crate::*;
use managers::packages::{MAX_PACKAGES, PackageError};
use morula_api::{ActivityInfo, ApplicationInfo};
use std::sync::Arc;

fn provider(authority: &str) -> String {
    format!("<provider a:name='.P' a:authorities='{authority}'/>")
}

fn edited(mut manifest: Manifest, edit: impl FnOnce(&mut ApplicationInfo)) -> Manifest {
    edit(Arc::make_mut(&mut manifest.application));
    manifest
}

#[test]
fn an_upgrade_keeps_the_uid_and_the_settings_and_replaces_the_rest() {
    let mut packages = PackageManager::default();
    let activities = "<activity a:name='.Kept'/><activity a:name='.Off'/>";
    let old = format!("{activities}<activity a:name='.Gone'/>{}", provider("old"));
    let uid = packages.add("p.a", ALICE, "", &old);
    let settings = packages.settings_with_component(&name("p.a/.Off"), Some(false)).unwrap();
    packages.apply_settings("p.a", settings);

    assert_eq!(packages.add("p.a", ALICE, "", &(provider("new") + activities)), uid);
    let left: Vec<_> = packages.components::<ActivityInfo>("p.a").map(|it| &it.component).collect();
    assert_eq!((left.len(), left[0].name.short_class(), left[0].uid()), (1, ".Kept", uid));
    assert_eq!(["old", "new"].map(|it| packages.provider(it).is_some()), [false, true]);
}

#[test]
fn a_refusal_names_its_cause_and_changes_nothing() {
    let mut packages = PackageManager::default();
    packages.add("p.image", Signer::Image, "", &provider("taken"));
    let installed = manifest("p.a", "<permission a:name='p.MINE'/>", &provider("a"));
    let version = |code| edited(installed.clone(), |it| it.version_code = code);
    packages.try_add(version(2), ALICE).unwrap();
    let before = packages.dump(None).to_string();

    let with = |top: &str, components: &str| manifest("p.b", top, components);
    let mut shared = with("", "");
    shared.shared_user_id = Some("android.uid.system".into());
    let mut foreign = with("", "<activity a:name='.M'/>");
    foreign.activities[0].info.component.name = name("p.image/.M");
    let rows = [
        (version(1), ALICE, "version 1 is older than the installed version 2"),
        (version(3), BOB, "installed with another key"),
        (manifest("p.image", "", ""), BOB, "part of the system image"),
        (with("", &provider("b;taken")), BOB, "taken is already used by p.image/.P"),
        (with("", &provider("b;b")), BOB, "b is already used by p.b/.P"),
        (with("<permission a:name='p.MINE'/>", ""), BOB, "belongs to p.a"),
        (with("<permission a:name='android.permission.DUMP'/>", ""), BOB, "belongs to the system"),
        (with("<protected-broadcast a:name='x'/>", ""), BOB, "<protected-broadcast>"),
        (edited(with("", ""), |it| it.persistent = true), BOB, "android:persistent"),
        (shared, BOB, "the identity android.uid.system"),
        (with("", "<service a:name='.S' a:process='system'/>"), BOB, "the identity system"),
        (edited(with("", ""), |it| it.process = "p.b\nroot".into()), BOB, "cannot name"),
        (edited(with("", ""), |it| it.package = "android".into()), BOB, "not a package name"),
        (foreign, BOB, "not in this package"),
        (with("", "<service a:name='.S'/><service a:name='.S'/>"), BOB, "twice"),
        (with("", "<activity-alias a:name='.A' a:targetActivity='.X'/>"), BOB, "the alias p.b/.A"),
    ];
    for (manifest, signer, cause) in rows {
        let error = packages.try_add(manifest, signer).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
        assert_eq!(packages.dump(None).to_string(), before);
        assert!(packages.provider("b").is_none());
    }
}

#[test]
fn what_a_package_says_of_its_own_identity_is_ignored() {
    let forged = edited(manifest("p.a", "", ""), |it| (it.uid, it.system) = (Uid::SYSTEM, true));
    let application = PackageManager::default().install(forged, ALICE).unwrap();
    assert_eq!((application.uid, application.system), (Uid::FIRST_APPLICATION, false));
}

#[test]
fn an_uninstall_frees_what_the_package_had_but_spares_the_image() {
    let mut packages = PackageManager::default();
    packages.add("p.image", Signer::Image, "", "");
    let uid = packages.add("p.a", ALICE, "<permission a:name='p.P'/>", &provider("a"));
    packages.uninstall("p.a").unwrap();
    assert!(packages.application_of(uid).is_none());
    assert_ne!(packages.add("p.a", BOB, "<permission a:name='p.P'/>", &provider("a")), uid);
    assert!(matches!(packages.uninstall("p.image"), Err(PackageError::System(_))));
    assert!(matches!(packages.uninstall("p.nope"), Err(PackageError::UnknownPackage(_))));
}

#[test]
fn uids_go_round_until_none_is_free() {
    let mut packages = PackageManager::default();
    let empty = |number| Manifest::new(ApplicationInfo::new(&format!("p.n{number}")));
    let uids: Vec<_> =
        (0..MAX_PACKAGES).map(|it| packages.try_add(empty(it), ALICE).unwrap()).collect();
    assert_eq!(uids.last(), Some(&Uid::LAST_APPLICATION));
    assert_eq!(packages.try_add(empty(MAX_PACKAGES), ALICE), Err(InstallError::TooManyPackages));
    packages.uninstall("p.n7").unwrap();
    for taken in [uids[0], Uid::SYSTEM] {
        assert_eq!(
            packages.admit(&empty(7), ALICE, Some(taken)),
            Err(InstallError::UidTaken(taken))
        );
    }
    assert_eq!(packages.try_add(empty(MAX_PACKAGES), ALICE), Ok(uids[7]));
}
