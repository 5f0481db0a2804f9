//! Seeded nonsense, for the system's interfaces and for the kernel.

use crate::{Order, services};
use alloc::{format, string::String, vec::Vec};
use binder::{Binder, Parcel, SharedMemory};
use fastrand::Rng;
use morula_api::{ComponentName, Intent, StartRequest, Uri};
use morula_sdk::log;
use sys::{Syscall, layout};

/// More than any interface has methods.
const CODES: u32 = 32;

/// Calls every method of every service: with the right interface token, so that the arguments are
/// read, and with arguments that are good values in the wrong places, damaged, or cut short.
pub fn parcels(order: &Order) -> String {
    let (mut rng, services) = (Rng::with_seed(order.number), services());
    let names = services.iter().map(|(_, service)| service.descriptor().unwrap_or_default());
    let (names, mut refused): (Vec<_>, _) = (names.collect(), 0);
    for ((_, service), name) in services.iter().zip(&names).cycle().take(order.count) {
        let mut data = Parcel::new();
        data.write_words(&[0x8000_0000, u32::MAX, u32::from_be_bytes(*b"SYST")]);
        data.write_str(name);
        for _ in 0..rng.u32(0..6) {
            let _ = write_argument(&mut data, &mut rng, &services);
        }
        let methods = 1 << rng.u32(2..=CODES.ilog2());
        let code = binder::FIRST_CALL + rng.u32(0..methods);
        let result = match rng.u8(0..4) {
            0 => service.transact_oneway(code, &data),
            _ => service.transact(code, &data).map(drop),
        };
        refused += usize::from(result.is_err());
    }
    format!("{refused} of {} calls to {} services refused", order.count, services.len())
}

fn write_argument(
    data: &mut Parcel,
    rng: &mut Rng,
    services: &[(String, Binder)],
) -> binder::Result<()> {
    let component = ComponentName::new("test.rogue", ".Nothing");
    let intent = Intent::explicit(component.clone()).with_action("a").with_extra("key", "value");
    let uri = Uri::from("content://test.rogue/rows/1?a=b");
    let good = match rng.u8(0..11) {
        0 => return data.write(&Binder::new(())),
        1 => return data.write(&services[rng.usize(..services.len())].1),
        2 => return data.write(&SharedMemory::new(rng.usize(1..9000))?),
        3 => Parcel::of(&StartRequest::from(intent))?,
        4 => Parcel::of(intent.extras())?,
        5 => Parcel::of(&intent)?,
        6 => Parcel::of(&component)?,
        7 => Parcel::of(&uri)?,
        8 => Parcel::of("test.rogue")?,
        _ => Parcel::of(&odd_word(rng))?,
    };
    let mut words = good.as_words().to_vec();
    let at = rng.usize(..words.len());
    match rng.u8(0..4) {
        0 => words[at] = odd_word(rng) as u32,
        1 => words.truncate(at),
        _ => {}
    }
    data.write_words(&words);
    Ok(())
}

fn odd_word(rng: &mut Rng) -> i32 {
    let odd = [0, 1, -1, i32::MAX, i32::MIN, 1 << 20, rng.i32(0..64), rng.i32(..)];
    odd[rng.usize(..odd.len())]
}

/// Where the kernel is invited to read, write, map and unmap.
const SCRATCH: [usize; 2] = [layout::APP.end - (1 << 20), layout::SHARED.end - (1 << 20)];
/// Those that would end the game early, by this process's own wish.
const SUICIDAL: [Syscall; 4] =
    [Syscall::Exit, Syscall::ThreadExit, Syscall::ThreadCreate, Syscall::PoolConfigure];

/// Makes system calls at random, and at last lets in those that kill it.
pub fn system_calls(order: &Order) -> String {
    let mut rng = Rng::with_seed(order.number);
    let _ = sys::map(SCRATCH[0], 8 * layout::PAGE);
    let succeeded = (0..order.count).filter(|_| any_call(&mut rng, &SUICIDAL)).count();
    log::info!(target: crate::TAG, "syscalls: survived {}, of which {succeeded} succeeded", order.count);
    loop {
        any_call(&mut rng, &[Syscall::ThreadExit]);
    }
}

fn any_call(rng: &mut Rng, spared: &[Syscall]) -> bool {
    let number = if rng.u8(..) == 0 { rng.u64(..) } else { rng.u64(0..72) };
    let mut arguments = [0; 8].map(|_| odd_argument(rng));
    let is = |call: &Syscall| *call as u64 == number;
    // It is here to make calls, not to wait for their deadlines or to kill itself.
    if spared.iter().any(is) || arguments[0] as u32 == sys::identity().pid.0 && is(&Syscall::Kill) {
        return false;
    }
    if is(&Syscall::FutexWait) {
        arguments[2] = 0;
    }
    if is(&Syscall::Call) || is(&Syscall::Receive) {
        arguments[7] = rng.u64(0..2) * (sys::now().0 + 1000);
    }
    // SAFETY: there is none. This process exists to find out what the kernel makes of it.
    #[allow(unsafe_code)]
    let [status, ..] = unsafe { sys::raw(number, arguments) };
    status == 0
}

fn odd_argument(rng: &mut Rng) -> u64 {
    let page = layout::PAGE as u64;
    let scratch = SCRATCH[rng.usize(0..2)] as u64 + rng.u64(0..16) * page;
    let edges = [layout::END, layout::RECEIVE_BUFFER.start, layout::RECEIVE_BUFFER.end];
    match rng.u8(0..16) {
        0..3 => 0,
        3..6 => rng.u64(0..12),
        6..8 => rng.u64(0..5) * page,
        8..11 => scratch,
        11 => scratch - rng.u64(0..32),
        12 => edges[rng.usize(0..3)] as u64,
        13 => u64::MAX << rng.u32(0..64),
        14 => (u64::MAX << 39) + rng.u64(0..1 << 31),
        _ => rng.u64(..),
    }
}
