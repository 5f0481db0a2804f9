//! Providers, their references and their observers.

use super::support::*;

pub const TESTS: &[Test] = tests![
    p1_providers_are_created_before_the_application,
    p2_a_stable_client_dies_with_its_provider,
    p3_an_unstable_client_lives_and_can_acquire_again,
    p4_a_client_that_has_released_its_stable_reference_lives,
    p5_a_query_whose_provider_dies_is_tried_once_more,
    p6_a_change_holds_a_stable_reference,
    p7_a_process_that_dies_before_it_publishes_gets_three_more_tries,
    clients_that_race_for_a_provider_share_one_start,
    rows_are_inserted_chosen_sorted_changed_and_deleted,
    an_argument_is_never_syntax,
    type_call_and_errors_cross_processes,
    a_cursor_pages_both_ways_over_the_rows_as_they_were,
    an_observer_hears_of_changes_until_it_is_dropped,
    an_implicit_intent_has_the_type_of_its_content,
];

const ROWS: &str = "content://test.one/rows";

fn rows() -> Uri {
    Uri::parse(ROWS)
}

#[track_caller]
fn lines(cx: &Context, query: &Query) -> Vec<String> {
    let mut cursor = cx.content_resolver().query(&rows(), query).unwrap();
    core::iter::from_fn(|| cursor.next_row().unwrap().map(|row| row.to_string())).collect()
}

fn p1_providers_are_created_before_the_application(cx: &Context) {
    kill(cx, "one");
    assert!(lines(cx, &Query::all()).is_empty());
    expect("one.start", &["provider", "application"]);
}

fn p2_a_stable_client_dies_with_its_provider(cx: &Context) {
    await_death(cx, "two", |client| {
        client.acquire(ROWS, true).unwrap();
        peer(cx, "one").exit().unwrap();
    });
}

fn p3_an_unstable_client_lives_and_can_acquire_again(cx: &Context) {
    let acquire = || cx.content_resolver().acquire_unstable_client(&rows()).unwrap();
    let client = acquire();
    kill(cx, "one");
    assert_fails(client.query(&rows(), &Query::all()), ErrorKind::Dead, "");
    acquire().query(&rows(), &Query::all()).unwrap();
}

fn p4_a_client_that_has_released_its_stable_reference_lives(cx: &Context) {
    let client = peer(cx, "two");
    client.acquire(ROWS, false).unwrap();
    client.acquire(ROWS, true).unwrap();
    client.release().unwrap();
    kill(cx, "one");
    flush(cx);
    client.release().unwrap();
}

fn p5_a_query_whose_provider_dies_is_tried_once_more(cx: &Context) {
    order_times(1, "one.provider query", Order::EXIT);
    assert_eq!(cx.content_resolver().query(&rows(), &Query::all()).unwrap().columns().len(), 3);
    expect("one.provider", &["query", "query"]);
}

fn p6_a_change_holds_a_stable_reference(cx: &Context) {
    // It has let go once the call has returned.
    let client = peer(cx, "two");
    client.insert(ROWS).unwrap();
    kill(cx, "one");
    flush(cx);
    client.pid().unwrap();

    order("one.provider insert", Order::EXIT);
    await_death(cx, "two", |client| {
        // On another core, a client may let go before the system hears of the death, and is spared.
        for _ in (0..20).take_while(|_| client.pid().is_ok()) {
            assert_fails(client.insert(ROWS), ErrorKind::Dead, "");
        }
    });
}

fn p7_a_process_that_dies_before_it_publishes_gets_three_more_tries(cx: &Context) {
    kill(cx, "one");
    order("one.start provider", Order::EXIT);
    assert_fails(cx.content_resolver().acquire_client(&rows()), ErrorKind::Dead, "did not start");
    expect("one.start", &["provider"; 4]);

    order_times(3, "one.start provider", Order::EXIT);
    cx.content_resolver().acquire_unstable_client(&rows()).unwrap();
    expect("one.start", &["provider", "provider", "provider", "provider", "application"]);
}

fn clients_that_race_for_a_provider_share_one_start(cx: &Context) {
    let clients = ["two", "three", "two", "three"].map(|name| peer(cx, name));
    kill(cx, "one");
    order("one.start provider", Order::HOLD);
    let racers = clients.map(|client| thread::spawn(move || client.insert(ROWS)).unwrap());
    expect("one.start", &["provider"]);
    // Time for the others to join the first. The outcome is the same if they come later.
    thread::sleep(core::time::Duration::from_millis(100));
    order("one.start provider", Order::NONE);
    racers.into_iter().for_each(|racer| racer.join().unwrap());
    assert_eq!(lines(cx, &Query::all()).len(), 4);
    expect("one.start", &["application"]);
    expect_no_more(cx, &["one.start"]);
}

fn rows_are_inserted_chosen_sorted_changed_and_deleted(cx: &Context) {
    peer(cx, "one").fill(3).unwrap();
    let resolver = cx.content_resolver();
    let added = resolver.insert(&rows(), &ContentValues::new().with("n", 9)).unwrap();
    let from = |n| Selection::new("n >= ?").with_argument(n);
    assert_eq!(resolver.update(&added, &ContentValues::new().with("text", "é"), &from(0)), Ok(1));
    let query = Query::all().with_projection(["text", "n"]).with_sort_order("n DESC");
    let wanted = ["Row: 0 text=é, n=9", "Row: 1 text=row 3, n=3"];
    assert_eq!(lines(cx, &query.with_selection(from(3))), wanted);
    assert_eq!(resolver.delete(&rows(), &from(2)), Ok(3));
    assert_eq!(lines(cx, &Query::all()), ["Row: 0 _id=1, n=1, text=row 1"]);
}

fn an_argument_is_never_syntax(cx: &Context) {
    peer(cx, "one").fill(3).unwrap();
    let sly = "x' OR '1'='1";
    cx.content_resolver().insert(&rows(), &ContentValues::new().with("text", sly)).unwrap();
    let selection = Selection::new("text = ?").with_argument(sly);
    assert_eq!(cx.content_resolver().delete(&rows(), &selection), Ok(1));
    assert_eq!(lines(cx, &Query::all()).len(), 3);
}

fn type_call_and_errors_cross_processes(cx: &Context) {
    let (resolver, extras) = (cx.content_resolver(), Bundle::new().with("n", 1));
    let type_of = |rest| resolver.mime_type(&uri(rest)).unwrap();
    assert_eq!(type_of("one/rows/1").unwrap(), "vnd.android.cursor.item/vnd.test.one.rows");
    assert_eq!(type_of("one/none"), None);
    let echoed = resolver.call(&rows(), "echo", Some("hi"), &extras);
    assert_eq!(echoed, Ok(extras.clone().with("argument", "hi")));

    assert_fails(resolver.call(&rows(), "other", None, &extras), ErrorKind::Unsupported, "other");
    let unknown = Query::all().with_projection(["colour"]);
    assert_fails(resolver.query(&rows(), &unknown), ErrorKind::InvalidArgument, "colour");
    assert_fails(resolver.query(&uri("none"), &unknown), ErrorKind::NotFound, "test.none");
}

fn a_cursor_pages_both_ways_over_the_rows_as_they_were(cx: &Context) {
    const COUNT: usize = 20_000;
    peer(cx, "one").fill(COUNT as i32).unwrap();
    let mut cursor = cx.content_resolver().query(&rows(), &Query::all()).unwrap();
    peer(cx, "one").fill(0).unwrap();
    for index in (0..COUNT).step_by(997).chain((0..COUNT).rev().step_by(997)) {
        let row = cursor.row(index).unwrap().unwrap();
        assert_eq!(row.text("text").unwrap(), format!("row {}", index + 1));
    }
    // What it has not fetched goes with the provider.
    kill(cx, "one");
    assert_fails(cursor.row(COUNT - 1), ErrorKind::Dead, "");
}

fn an_observer_hears_of_changes_until_it_is_dropped(cx: &Context) {
    let observe = |name: &'static str, descendants| {
        let on_change = move |uri: Uri| _ = note(name, &uri.path().unwrap());
        cx.content_resolver().register_observer(&rows(), descendants, on_change).unwrap()
    };
    let (deep, _shallow) = (observe("deep", true), observe("shallow", false));
    let resolver = cx.content_resolver();
    resolver.insert(&rows(), &ContentValues::new().with("_id", 70_000)).unwrap();
    expect("deep", &["/rows/70000"]);
    drop(deep);
    resolver.delete(&rows(), &Selection::all()).unwrap();
    expect("shallow", &["/rows"]);
    expect_no_more(cx, &["deep", "shallow"]);
}

fn an_implicit_intent_has_the_type_of_its_content(cx: &Context) {
    let view = |rest| cx.start_activity(intent("test.two.VIEW").with_data(uri(rest)));
    assert_eq!(view("one/rows"), Err(StartError::NotFound));
    view("one/rows/1").unwrap();
    expect("two.activity", &[".Screen"]);
}
