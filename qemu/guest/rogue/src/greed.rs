//! Taking more than an app's share. Each keeps what it got, and says where it was stopped.

use crate::{Order, services};
use alloc::{format, string::String, vec, vec::Vec};
use binder::{Binder, Parcel, SharedMemory};
use core::{fmt::Display, hint, mem, time::Duration};
use morula_sdk::{log, thread};
use sys::layout::PAGE;

/// Takes until it is refused.
fn hoard<T, E: Display>(mut take: impl FnMut() -> Result<T, E>) -> String {
    let refusal = (0u32..).find_map(|count| Some((count, take().map(mem::forget).err()?)));
    refusal.map(|(count, why)| format!("stopped after {count}: {why}")).unwrap_or_default()
}

pub fn spin(_: &Order) -> String {
    let spinners = (0..2 * sys::limits::CORES).filter_map(|_| {
        thread::spawn(|| {
            let _ = sys::set_priority(sys::Priority::MAX);
            loop {
                hint::spin_loop();
            }
        })
        .ok()
    });
    format!("{} threads spin", spinners.count())
}

pub fn heap(_: &Order) -> String {
    loop {
        mem::forget(hint::black_box(vec![1u8; 64 * PAGE]));
    }
}

pub fn shared_memory(_: &Order) -> String {
    hoard(|| {
        let memory = SharedMemory::new(64 * PAGE)?;
        let mut mapping = memory.map_mut()?;
        (0..64).try_for_each(|page| mapping.write(page * PAGE, &[1]))?;
        Ok::<_, binder::Error>((memory, mapping))
    })
}

pub fn threads(_: &Order) -> String {
    hoard(|| thread::spawn(|| thread::sleep(Duration::MAX)))
}

pub fn handles(_: &Order) -> String {
    hoard(|| sys::memory_create(1))
}

pub fn nodes(_: &Order) -> String {
    hoard(|| sys::node_create(0))
}

/// Oneway calls, large and small, to every service in turn, and long lines for the log.
pub fn flood(order: &Order) -> String {
    let targets: Vec<Binder> = services().into_iter().map(|(_, service)| service).collect();
    let (large, line) = (Parcel::from_bytes(&[0; 8 << 10]), "flood ".repeat(150));
    let (small, mut refused) = (Parcel::new(), 0);
    for (round, target) in targets.iter().cycle().take(order.count).enumerate() {
        let data = if round % 3 == 0 { &large } else { &small };
        refused += usize::from(target.transact_oneway(binder::FIRST_CALL, data).is_err());
        log::info!(target: "flood", "{line}");
    }
    format!("{refused} calls refused")
}
