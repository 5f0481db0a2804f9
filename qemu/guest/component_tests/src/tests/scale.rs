//! Costs that have to grow in line with their size. Here a nanosecond is an instruction.

use super::support::*;

pub const TESTS: &[Test] = &[
    ("a_cursor_is_read_whole", |cx| grows_in_line(cx, "row", [1000, 10_000, 100_000], read)),
    ("a_broadcast_reaches_all", |cx| grows_in_line(cx, "receiver", [10, 100, 1000], send)),
    ("an_ordered_one_does_too", |cx| grows_in_line(cx, "receiver", [10, 100, 1000], send_in_order)),
];

/// Reports what each item costs at each size, and fails if that grows by more than a fifth.
fn grows_in_line(
    cx: &InstrumentationContext,
    item: &str,
    sizes: [i32; 3],
    measure: fn(&Context, i32) -> u64,
) -> Result<(), Box<dyn core::error::Error>> {
    measure(cx, sizes[0]);
    let each = sizes.map(|size| measure(cx, size) / size as u64);
    let report = format!("{each:?} instructions for each {item} of {sizes:?} ");
    cx.send_status(2, &Bundle::new().with("stream", report));
    (each[2] * 5 <= each[1] * 6).then_some(()).ok_or_else(|| "it grows faster".into())
}

fn count(work: impl FnOnce()) -> u64 {
    let start = time::uptime();
    work();
    (time::uptime() - start).as_nanos() as u64
}

fn read(cx: &Context, rows: i32) -> u64 {
    peer(cx, "one").fill(rows).unwrap();
    let (mut sum, mut letters) = (0, 0);
    let cost = count(|| {
        let mut cursor = cx.content_resolver().query(&uri("one/rows"), &Query::all()).unwrap();
        while let Some(row) = cursor.next_row().unwrap() {
            sum += row.integer("n").unwrap();
            letters += row.text("text").unwrap().len();
        }
    });
    assert_eq!(sum, (1..=i64::from(rows)).sum());
    assert_eq!(letters, (1..=rows).map(|n| 5 + n.ilog10() as usize).sum());
    cost
}

/// What `send` costs with that many receivers, half in each of two apps. Each has to hear it once.
fn with_receivers(cx: &Context, receivers: i32, send: impl FnOnce(&Intent)) -> u64 {
    let apps = ["one", "two"].map(|name| peer(cx, name));
    apps.iter().for_each(|app| app.listen("test.MANY", 0, receivers / 2).unwrap());
    let cost = count(|| send(&intent("test.MANY")));
    for app in apps {
        assert_eq!(app.heard(), Ok(receivers / 2));
        app.release().unwrap();
    }
    cost
}

fn send(cx: &Context, receivers: i32) -> u64 {
    let with_flush = with_receivers(cx, receivers, |intent| {
        cx.send_broadcast(intent).unwrap();
        flush(cx);
    });
    with_flush - count(|| flush(cx))
}

fn send_in_order(cx: &Context, receivers: i32) -> u64 {
    with_receivers(cx, receivers, |intent| {
        assert_eq!(send_ordered(cx, intent, &BroadcastResult::default()).wait().code, receivers);
    })
}
