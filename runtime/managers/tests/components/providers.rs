//! References to providers, and observers.

use crate::rig::*;
use managers::components::Registration;
use managers::processes::{Adj, Death};
use morula_api::{ErrorKind, Uri, UriMatcher};

const STABLE: bool = true;
const UNSTABLE: bool = false;

fn rig() -> Rig {
    let providers = r#"
        <provider a:name=".P" a:authorities="p;alias" a:exported="true"/>
        <provider a:name=".Far" a:authorities="far" a:exported="true" a:process=":far"/>"#;
    let persistent = app_with("kept", "", r#"a:persistent="true""#, "");
    Rig::new([app("p", providers), app("c", ""), app("d", ""), persistent])
}

#[test]
fn p1_a_process_creates_its_own_providers_first_and_by_init_order() {
    let components = r#"<service a:name=".S"/>
        <provider a:name=".Late" a:authorities="late"/>
        <provider a:name=".Early" a:authorities="early" a:initOrder="5"/>
        <provider a:name=".Far" a:authorities="far" a:process=":far"/>"#;
    let mut rig = Rig::new([app("p", components)]);
    rig.start(SHELL, to("p/.S")).unwrap();
    rig.saw(&["p/.Early onCreate", "p/.Late onCreate", "p/.S onCreate", "p/.S onStartCommand 1"]);
}

#[test]
fn p2_a_stable_client_dies_with_its_provider_unless_it_is_persistent() {
    let mut rig = rig();
    rig.acquire("c", 1, "p", STABLE).unwrap();
    rig.acquire("kept", 1, "alias", STABLE).unwrap();
    rig.take_log();
    rig.kill("p");
    rig.saw(&["c killed: ProviderDied"]);
}

#[test]
fn p3_an_unstable_client_lives_and_can_acquire_again() {
    let mut rig = rig();
    rig.acquire("c", 1, "p", UNSTABLE).unwrap();
    rig.take_log();
    rig.kill("p");
    rig.saw(&[]);
    assert_eq!(rig.acquire("c", 2, "p", UNSTABLE), Ok(false));
    rig.saw(&["p/.P onCreate", "c#2 Ok(())"]);
    rig.release("c", 1);
}

#[test]
fn p4_a_client_that_has_released_its_stable_reference_lives() {
    let mut rig = rig();
    rig.acquire("c", 1, "p", UNSTABLE).unwrap();
    assert_eq!(rig.acquire("c", 2, "p", STABLE), Ok(true));
    rig.release("c", 2);
    rig.take_log();
    rig.kill("p");
    rig.saw(&[]);
}

#[test]
fn p7_a_process_that_dies_before_it_publishes_gets_three_more_tries() {
    for (deaths, outcome) in [(3, "c#1 Ok(())"), (4, "c#1 Err(Dead)")] {
        let mut rig = rig();
        rig.mute.push("p".into());
        rig.acquire("c", 1, "p", STABLE).unwrap();
        for death in 1..=deaths {
            rig.mute.retain(|_| death < deaths);
            rig.end("p", Death::Crashed);
        }
        assert_eq!(rig.take_log().last().unwrap(), outcome);
        assert_eq!(rig.forks, 1 + 4);
    }
}

#[test]
fn k8_a_provider_has_ten_seconds_to_publish() {
    let mut rig = rig();
    rig.mute.push("p".into());
    rig.acquire("c", 1, "p", STABLE).unwrap();
    rig.saw_after(10 * SECOND, &["p killed: NotPublished", "c#1 Err(Dead)"]);
}

#[test]
fn k8_a_client_waits_for_twenty_seconds() {
    let mut rig = rig();
    rig.mute.push("p".into());
    rig.acquire("c", 1, "p", STABLE).unwrap();
    for _ in 0..2 {
        rig.wait(8 * SECOND);
        rig.kill("p");
    }
    rig.saw_after(4 * SECOND, &["c#1 Err(TimedOut)"]);
}

#[test]
fn clients_that_race_for_a_provider_share_one_start() {
    let mut rig = rig();
    rig.hung.push("p:far".into());
    for (client, id) in [("c", 1), ("d", 1), ("c", 2)] {
        assert_eq!(rig.acquire(client, id, "far", UNSTABLE), Ok(false));
    }
    rig.hung.clear();
    rig.settle();
    rig.saw(&["p/.Far onCreate", "c#1 Ok(())", "c#2 Ok(())", "d#1 Ok(())"]);
    assert_eq!(rig.forks, 3);
}

#[test]
fn a_provider_is_as_important_as_its_client() {
    let mut rig = rig();
    rig.habits.insert("c/.Wake", Habit::Hold);
    rig.acquire("c", 1, "p", UNSTABLE).unwrap();
    assert_eq!(rig.adj("p"), Adj::FOREGROUND);
    rig.release("c", 1);
    assert_eq!(rig.adj("p"), Adj::CACHED_EMPTY);
    assert_eq!(rig.acquire("c", 1, "nobody", UNSTABLE).unwrap_err().kind(), ErrorKind::NotFound);
}

fn uri(path: &str) -> Uri {
    Uri::parse(&format!("content://p{path}"))
}

fn observe(rig: &mut Rig, id: u64, path: &str, descendants: bool) {
    let caller = rig.caller("c");
    rig.event(|it| it.providers().observe(caller, Registration(id), uri(path), descendants))
        .unwrap();
}

fn change(rig: &mut Rig, path: &str) {
    rig.settled(|it| it.providers().notify_change(SHELL, &uri(path))).unwrap();
}

#[test]
fn an_observer_hears_of_its_uri_of_those_above_and_if_it_asks_of_those_below() {
    let mut rig = rig();
    observe(&mut rig, 1, "/notes", true);
    observe(&mut rig, 2, "/notes", false);
    observe(&mut rig, 3, "/notes/7", false);
    observe(&mut rig, 4, "/notes2", true);
    change(&mut rig, "/notes/7");
    rig.saw(&["c#1 changed /notes/7", "c#3 changed /notes/7"]);
    change(&mut rig, "/notes");
    rig.saw(&["c#1 changed /notes", "c#2 changed /notes", "c#3 changed /notes"]);
}

#[test]
fn an_observer_that_falls_behind_is_told_once_of_all_that_it_missed() {
    let mut rig = rig();
    observe(&mut rig, 1, "/notes", true);
    rig.hung.push("c".into());
    (0..5000).for_each(|id| change(&mut rig, &format!("/notes/{id}")));
    rig.hung.clear();
    rig.settle();
    let seen = rig.take_log();
    assert!(seen.len() < 200, "{}", seen.len());
    assert_eq!(seen.last().unwrap(), "c#1 changed /notes");
}

fn code(rules: &[(&str, i32)], path: &str) -> Option<i32> {
    let matcher =
        rules.iter().fold(UriMatcher::new(), |it, &(rule, code)| it.with("p", rule, code));
    matcher.matches(&uri(path)).copied()
}

#[test]
fn u1_a_rule_gives_its_code_and_an_unknown_uri_none() {
    assert_eq!(["/a", "/a/b", "/b"].map(|path| code(&[("a", 1)], path)), [Some(1), None, None]);
    assert_eq!(UriMatcher::new().with("other", "a", 1).matches(&uri("/a")), None);
}

/// Android refuses a negative code because -1 is how it says "no match".
#[test]
fn u2_no_code_can_be_mistaken_for_no_match() {
    assert_eq!(["/a", "/b"].map(|path| code(&[("a", -1)], path)), [Some(-1), None]);
}

#[test]
fn u3_a_hash_is_one_segment_of_ascii_digits_and_a_star_any_one() {
    let paths = ["/n/12", "/n/1x", "/n/-1", "/n/\u{661}", "/s/1x", "/s/a/b", "/s"];
    let codes = paths.map(|path| code(&[("n/#", 1), ("s/*", 2)], path));
    assert_eq!(codes, [Some(1), None, None, None, Some(2), None, None]);
}

#[test]
fn u4_the_first_rule_that_fits_a_segment_wins_with_no_going_back() {
    assert_eq!(code(&[("*", 1), ("x", 2)], "/x"), Some(1));
    assert_eq!(code(&[("x", 2), ("*", 1)], "/x"), Some(2));
    assert_eq!(code(&[("*/a", 1), ("x/b", 2)], "/x/b"), None);
}

#[test]
fn u5_a_leading_slash_is_ignored_and_the_later_code_stands() {
    assert_eq!(code(&[("/a", 1)], "/a"), Some(1));
    assert_eq!(code(&[("a", 1), ("/a", 2)], "/a"), Some(2));
}
