use crate::*;
use managers::packages::{Denied, PackageError};
use morula_api::{ServiceInfo, action, permission};

const DEFINES: &str = "<permission a:name='p.NORMAL'/>
    <permission a:name='p.RISKY' a:protectionLevel='dangerous'/>
    <permission a:name='p.SIGNED' a:protectionLevel='signature'/>";
const NAMES: [&str; 4] = ["p.NORMAL", "p.RISKY", "p.SIGNED", "p.UNDEFINED"];

fn uses(names: &[&str]) -> String {
    names.iter().map(|name| format!("<uses-permission a:name='{name}'/>")).collect()
}

#[test]
fn a_permission_is_held_by_asking_and_by_its_protection_whatever_the_order_of_installs() {
    let mut packages = PackageManager::default();
    let early = packages.add("p.early", ALICE, &uses(&NAMES), "");
    let held = |packages: &PackageManager, uid| NAMES.map(|name| packages.holds(uid, name));
    assert_eq!(held(&packages, early), [false; 4]);

    let owner = packages.add("p.owner", ALICE, DEFINES, "");
    let stranger = packages.add("p.stranger", BOB, &uses(&NAMES), "");
    let image = packages.add("p.image", Signer::Image, &uses(&NAMES), "");
    assert_eq!(held(&packages, early), [true, false, true, false]);
    assert_eq!(held(&packages, stranger), [true, false, false, false]);
    assert_eq!(held(&packages, image), [true, true, false, false]);
    assert_eq!([owner, Uid::NOBODY].map(|uid| held(&packages, uid)), [[false; 4]; 2]);
    assert_eq!([Uid::ROOT, Uid::SYSTEM].map(|uid| held(&packages, uid)), [[true; 4]; 2]);

    packages.uninstall("p.owner").unwrap();
    assert_eq!(held(&packages, early), [false; 4]);
}

#[test]
fn only_a_dangerous_permission_that_is_asked_for_can_be_granted() {
    let mut packages = PackageManager::default();
    packages.add("p.owner", ALICE, DEFINES, "");
    let user = packages.add("p.user", BOB, &uses(&NAMES), "");
    for granted in [true, false] {
        let settings = packages.settings_with_permission("p.user", "p.RISKY", granted).unwrap();
        packages.apply_settings("p.user", settings);
        assert_eq!(packages.holds(user, "p.RISKY"), granted);
    }
    let grant = |package, name| packages.settings_with_permission(package, name, true);
    assert!(matches!(grant("p.user", "p.SIGNED"), Err(PackageError::NotDangerous(_))));
    assert!(matches!(grant("p.owner", "p.RISKY"), Err(PackageError::NotRequested(_))));
}

#[test]
fn the_systems_own_permissions_are_for_the_image_unless_they_are_normal() {
    let names = [permission::RECEIVE_BOOT_COMPLETED, permission::DUMP, "android.permission.BIND_X"];
    let mut packages = PackageManager::default();
    let uids = [("p.a", ALICE), ("p.b", Signer::Image)]
        .map(|it| packages.add(it.0, it.1, &uses(&names), ""));
    assert_eq!(
        uids.map(|uid| names.map(|name| packages.holds(uid, name))),
        [[true, false, false], [true; 3]]
    );
}

#[test]
fn a_component_is_open_to_its_own_app_and_to_others_if_exported_and_permitted() {
    let mut packages = PackageManager::default();
    let services = "<service a:name='.Closed' a:permission='p.NORMAL'/>
        <service a:name='.Guarded' a:exported='true' a:permission='p.NORMAL'/>";
    let owner = packages.add("p.owner", ALICE, DEFINES, services);
    let holder = packages.add("p.holder", ALICE, &uses(&NAMES), "");
    let other = packages.add("p.other", ALICE, "", "");
    let check = |class| {
        let service = packages.get::<ServiceInfo>(&name(class)).unwrap();
        [owner, Uid::ROOT, holder, other]
            .map(|uid| packages.check_access(uid, &service.component).err())
    };
    let missing = Denied::MissingPermission("p.NORMAL".into());
    assert_eq!(
        check("p.owner/.Closed"),
        [None, None, Some(Denied::NotExported), Some(Denied::NotExported)]
    );
    assert_eq!(check("p.owner/.Guarded"), [None, None, None, Some(missing)]);
}

#[test]
fn the_image_can_protect_more_broadcasts() {
    let mut packages = PackageManager::default();
    packages.add("p.a", Signer::Image, "<protected-broadcast a:name='p.NEWS'/>", "");
    let protected = ["p.NEWS", action::PACKAGE_ADDED, action::VIEW];
    assert_eq!(protected.map(|it| packages.is_protected_broadcast(it)), [true, true, false]);
}
