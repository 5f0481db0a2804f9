//! A recording as a Chrome trace, which Perfetto opens.

use crate::{Recording, Scenario};
use bytemuck::Contiguous;
use qemu::bench::Unit;
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use sys::trace::{Kind, Record};

/// A process and a thread.
type Track = (u32, u32);

/// The phases and the cores get tracks in processes whose numbers no real one has.
const PHASES: Track = (i32::MAX as u32, i32::MAX as u32);
const CORES: u32 = i32::MAX as u32 - 1;

struct Slice {
    name: String,
    category: &'static str,
    start: u64,
}

#[derive(Default)]
struct Trace {
    events: Vec<Value>,
    /// Each track's slices that have not ended, innermost last.
    open: BTreeMap<Track, Vec<Slice>>,
    process_names: BTreeMap<u32, String>,
    /// The calls that have been made, by id.
    calls: BTreeSet<u64>,
}

/// The names of binder calls, by interface and code.
#[derive(Debug, Default)]
pub struct Methods(BTreeMap<(String, u32), String>);

impl Methods {
    /// Those of the system whose sources are at `root`, and of the apps in these folders. Any other
    /// call is shown by its code.
    pub fn of(root: &Path, apps: &[PathBuf]) -> Self {
        let system = ["runtime", "runtime/apps"].map(|parent| root.join(parent).read_dir());
        let system = system.into_iter().flatten().flatten().flatten().map(|entry| entry.path());
        let folders = system.chain(apps.iter().cloned()).map(|folder| folder.join("aidl"));
        let names = folders.flat_map(|it| morula_aidl::Compiler::new().input(it).method_names());
        Self(names.flatten().collect())
    }

    /// Such as `IActivityManager.startActivity`, or else `IActivityManager #2`.
    fn name(&self, call: &Record) -> String {
        let interface = call.text().rsplit('.').next().unwrap_or_default();
        match (self.0.get(&(call.text().into(), call.code)), &call.code.to_be_bytes()) {
            (Some(method), _) => format!("{interface}.{method}"),
            (None, common @ [b'_', ..]) => String::from_utf8_lossy(common).into(),
            (None, _) => format!("{interface} #{}", call.code).trim_start().into(),
        }
    }
}

/// The trace's JSON. Under QEMU's counting, a nanosecond in it is an instruction.
pub fn render(scenario: &Scenario, recording: &Recording, methods: &Methods) -> Value {
    let start = scenario.start_in(recording);
    let first = start.as_ref().map_or(0, |it| recording.nanoseconds(&it.phases[0].record));
    let at = |record: &Record| recording.nanoseconds(record).saturating_sub(first);
    let mut trace = Trace::default();
    let from = start.as_ref().and_then(|it| it.phases[0].index).unwrap_or(0);
    let (before, during) = recording.records.split_at(from);
    // Of what came before the start, only who has each core matters.
    let on_cores: BTreeMap<_, _> = (before.iter().filter(|it| it.kind == Kind::Switch as u8))
        .map(|record| (record.core, record))
        .collect();
    on_cores.into_values().chain(during).for_each(|record| trace.add(record, at(record), methods));

    for (from, to) in
        start.iter().flat_map(|it| it.spans().chain(it.shown.iter().map(|to| (&it.end, to))))
    {
        trace.begin(PHASES, from.phase.name(), "phase", at(&from.record));
        trace.end(PHASES, at(&to.record));
    }
    let unit = if recording.unit == Unit::Instructions { "1 ns is 1 instruction" } else { "time" };
    let events = trace.finish(scenario.cause.name(), during.last().map_or(0, at));
    json!({ "traceEvents": events, "displayTimeUnit": "ns", "otherData": { "unit": unit } })
}

fn microseconds(nanoseconds: u64) -> f64 {
    nanoseconds as f64 / 1000.0
}

impl Trace {
    fn add(&mut self, record: &Record, time: u64, methods: &Methods) {
        let (track, text) = ((record.pid.0, record.tid.0), record.text());
        match Kind::from_integer(record.kind) {
            Some(Kind::Switch) => {
                let core = (CORES, CORES - 1 - u32::from(record.core));
                self.end(core, time);
                if record.tid.0 != 0 {
                    self.process_names.insert(record.pid.0, text.into());
                    self.open.entry(track).or_default();
                    self.begin(core, &format!("{text} ({})", record.tid), "running", time);
                }
            }
            Some(Kind::Begin) => self.begin(track, text, "span", time),
            Some(Kind::Call) => {
                let id = u64::from(record.pid.0) << 32 | record.id & u64::from(u32::MAX);
                self.begin(track, &format!("call {}", methods.name(record)), "binder", time);
                self.calls.insert(id);
                self.arrow("s", id, track, time);
            }
            Some(Kind::Serve) => {
                self.begin(track, &format!("serve {}", methods.name(record)), "binder", time);
                if self.calls.remove(&record.id) {
                    self.arrow("f", record.id, track, time);
                }
            }
            Some(Kind::End) => self.end(track, time),
            Some(Kind::Mark) | None => {}
        }
    }

    fn begin(&mut self, track: Track, name: &str, category: &'static str, start: u64) {
        self.open.entry(track).or_default().push(Slice { name: name.into(), category, start });
    }

    fn end(&mut self, track @ (pid, tid): Track, time: u64) {
        let Some(slice) = self.open.get_mut(&track).and_then(Vec::pop) else { return };
        self.events.push(json!({
            "ph": "X", "name": slice.name, "cat": slice.category, "pid": pid, "tid": tid,
            "ts": microseconds(slice.start), "dur": microseconds(time.saturating_sub(slice.start)),
        }));
    }

    fn arrow(&mut self, end: &str, id: u64, (pid, tid): Track, time: u64) {
        self.events.push(json!({
            "ph": end, "bp": "e", "name": "binder", "cat": "binder", "id": id,
            "pid": pid, "tid": tid, "ts": microseconds(time),
        }));
    }

    fn finish(mut self, title: &str, time: u64) -> Vec<Value> {
        self.process_names.extend([(PHASES.0, title.into()), (CORES, "cores".into())]);
        let named = |what, (pid, tid): Track, name: &str| json!({ "ph": "M", "name": what, "pid": pid, "tid": tid, "args": { "name": name } });
        let mut all: Vec<_> = self
            .process_names
            .iter()
            .map(|(&pid, name)| named("process_name", (pid, pid), name))
            .collect();
        for track in self.open.keys().copied().collect::<Vec<_>>() {
            let name = match track {
                PHASES => "phases".into(),
                (CORES, tid) => format!("core {}", CORES - 1 - tid),
                (pid, tid) if pid == tid => "main".into(),
                (_, tid) => format!("thread {tid}"),
            };
            all.push(named("thread_name", track, &name));
            while !self.open[&track].is_empty() {
                self.end(track, time);
            }
        }
        // An outer slice goes before those in it, and a slice before the arrow that starts in it.
        let key = |event: &Value| ["ts", "dur"].map(|field| event[field].as_f64().unwrap_or(-1.0));
        self.events.sort_by(|a, b| {
            let ([a_start, a_length], [b_start, b_length]) = (key(a), key(b));
            a_start.total_cmp(&b_start).then(b_length.total_cmp(&a_length))
        });
        all.extend(self.events);
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Cause, recording::tests::marks};
    use bytemuck::Zeroable;
    use sys::{Instant, Pid, Tid, trace::Phase};

    fn record(time: u64, pid: u32, kind: Kind, id: u64, text: &str) -> Record {
        let (time, tid, pid, len) = (Instant(time), Tid(pid), Pid(pid), text.len() as u16);
        let mut record = Record { time, pid, tid, kind: kind as u8, id, len, ..Record::zeroed() };
        bytemuck::bytes_of_mut(&mut record.counters)[..text.len()].copy_from_slice(text.as_bytes());
        record
    }

    #[test]
    fn a_call_is_two_slices_and_an_arrow_and_any_name_stays_text() {
        let mut recording = marks(&[(Phase::Resolve, 1000), (Phase::FirstFrame, 9000)]);
        let events = [
            record(1500, 7, Kind::End, 0, ""),
            record(2000, 7, Kind::Call, 3, "a.IFoo"),
            record(3000, 8, Kind::Serve, 7 << 32 | 3, "a.IFoo"),
            record(4000, 8, Kind::Begin, 0, "\"<b>\n"),
            record(5000, 8, Kind::End, 0, ""),
            record(6000, 8, Kind::End, 0, ""),
        ];
        recording.records.splice(1..1, events);
        let trace =
            render(&Scenario::new("a.b", Cause::Cold).unwrap(), &recording, &Methods::default());
        let events = trace["traceEvents"].as_array().unwrap().iter().filter(|it| it["ph"] != "M");
        let seen: Vec<_> =
            events.map(|it| json!([it["ph"], it["name"], it["ts"], it["dur"]])).collect();
        let expected = json!([
            ["X", "resolve", 0.0, 8.0],
            ["X", "call IFoo #0", 1.0, 7.0],
            ["s", "binder", 1.0, null],
            ["X", "serve IFoo #0", 2.0, 3.0],
            ["f", "binder", 2.0, null],
            ["X", "\"<b>\n", 3.0, 1.0],
        ]);
        assert_eq!(json!(seen), expected);
    }
}
