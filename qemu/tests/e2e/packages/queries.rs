//! Finding components, and what that costs among many packages.

use super::*;
use crate::harness::{assert_in_order, boot_with, config, image, on_virt};
use qemu::{Clock, Config};

/// An app whose `.View` handles links that `data` describes.
fn viewer(name: &str, priority: i32, data: &str) -> Contents {
    let alias = format!(
        "<activity-alias a:name='.View' a:targetActivity='.Plain'>
           <intent-filter a:priority='{priority}'><action a:name='android.intent.action.VIEW' />
             <category a:name='android.intent.category.DEFAULT' /><data a:scheme='s' {data} />
           </intent-filter>
         </activity-alias>"
    );
    app(name, 1, "", &alias)
}

#[test]
fn an_implicit_intent_goes_to_the_best_match_of_those_installed_now() {
    const LINK: &str = "-a android.intent.action.VIEW -d s://h/p";
    let mut device = boot_with([signed(&viewer("b.path", 0, "a:host='h' a:path='/p'"), OURS)]);
    assert_eq!(device.ok(&format!("pm resolve-activity {LINK}/q")), "No activity found\n");
    for (name, priority, data) in
        [("a.scheme", 0, ""), ("c.first", 1, ""), ("d.elsewhere", 2, "a:host='g'")]
    {
        device.install(&signed(&hollow(viewer(name, priority, data)), OURS));
    }
    let found = device.ok(&format!("pm query-activities --components {LINK}"));
    assert_eq!(found, "c.first/.View\nb.path/.View\na.scheme/.View\n");

    device.ok("pm uninstall c.first");
    assert_eq!(
        device.ok(&format!("pm resolve-activity --brief {LINK}")),
        "priority=0 preferredOrder=0 match=0x508000 specificIndex=-1 isDefault=true\nb.path/.View\n"
    );
    assert_in_order(&device.ok(&format!("am start -W {LINK}")), &["COLD", "Activity: b.path/"]);
}

#[test]
fn a_launch_costs_the_same_among_a_thousand_packages_as_among_ten() {
    if !on_virt() {
        return;
    }
    let cost_among = |count: usize| {
        let mut system = image().clone();
        let tests_own = format!("{}test.", package::SYSTEM_DIRECTORY);
        for path in image().paths().filter(|path| path.starts_with(&tests_own)) {
            system.remove(path);
        }
        let present = system.paths().filter(|path| path.starts_with(package::SYSTEM_DIRECTORY));
        for name in (present.count()..count).map(|number| format!("many.app{number}")) {
            let package = hollow(viewer(&name, 0, &format!("a:host='{name}'"))).pack(None).unwrap();
            system.add(format!("{}{name}", package::SYSTEM_DIRECTORY), package).unwrap();
        }
        let config = Config { clock: Clock::Counted, ..config() };
        let mut device = Device::boot(&config, &system);
        assert!(device.ok("pm list packages").lines().count() >= count);
        let launch = "am force-stop morula.hello; am open morula.hello";
        let costs = [(); 3].map(|()| number_after(&device.ok(launch), "Instructions: "));
        costs.into_iter().min().unwrap()
    };
    let (few, many) = (cost_among(10), cost_among(1000));
    eprintln!("{few} instructions among 10 packages, and {many} among 1000");
    assert!(many * 10 <= few * 11);
}
