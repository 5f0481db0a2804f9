//! The benchmarks of `qemu/linux-peer`, on the same work, and a few of our own.
//!
//! `bench [METRIC]...` runs each in a process of its own, and prints `sample METRIC VALUE...`.
//! `bench --traced METRIC` takes just one sample, for a profile of it.
#![no_std]
#![no_main]

extern crate alloc;

mod calls;
#[allow(unsafe_code)]
mod process;
mod sampler;

use sampler::Sampler;

const KIB: usize = 1 << 10;
const MIB: usize = 1 << 20;

/// A metric's name, how many samples it has, and what takes them.
type Metric = (&'static str, usize, fn(&mut Sampler));

const METRICS: &[Metric] = &[
    ("known_loop", 200, process::known_loop),
    ("syscall_null", 1000, process::syscall_null),
    ("binder_call_0", 1000, |it| calls::call(it, 0)),
    ("binder_call_64", 1000, |it| calls::call(it, 64)),
    ("binder_call_4k", 1000, |it| calls::call(it, 4 * KIB)),
    ("binder_call_64k", 1000, |it| calls::call(it, 64 * KIB)),
    ("binder_call_object", 1000, calls::call_with_object),
    ("binder_oneway_64", 100, |it| calls::oneway(it, 64)),
    ("binder_call_10k_handles", 1000, |it| calls::call_among_handles(it, 10_000)),
    ("binder_call_200_processes", 1000, |it| calls::call_among_processes(it, 200)),
    ("fork_exit_wait_1m", 200, |it| process::fork_exit_wait(it, MIB)),
    ("fork_exit_wait_16m", 100, |it| process::fork_exit_wait(it, 16 * MIB)),
    ("fork_to_child_1m", 200, |it| process::fork_to_child(it, MIB)),
    ("fork_to_child_16m", 100, |it| process::fork_to_child(it, 16 * MIB)),
    ("fork_first_write_1m", 100, |it| process::fork_first_write(it, MIB)),
    ("fork_first_write_16m", 100, |it| process::fork_first_write(it, 16 * MIB)),
    ("cow_fault", 1000, process::cow_fault),
    ("thread_wake", 1000, process::thread_wake),
];

rt::main!(main);

fn main() -> u8 {
    let traced = rt::args().nth(1) == Some("--traced");
    let wanted = || rt::args().skip(1 + usize::from(traced));
    if let Some(unknown) = wanted().find(|name| METRICS.iter().all(|metric| metric.0 != *name)) {
        stdio::eprintln!("bench: there is no metric called {unknown}");
        return 2;
    }
    for &(name, count, measure) in METRICS {
        if wanted().next().is_none() || wanted().any(|it| it == name) {
            process::reap(process::start(|| {
                let mut sampler = Sampler::new(name, count, traced);
                measure(&mut sampler);
                sampler.print();
            }));
        }
    }
    0
}
