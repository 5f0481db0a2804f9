//! The input process: a thread for each virtio input device, which tells the window manager.

use alloc::vec::Vec;
use binder::Strong;
use core::convert::Infallible;
use input::Decoder;
use morula_api::Input;
use sys::{DeviceId, DeviceKind, Instant};
use virtio_drivers::device::input::VirtIOInput;
use virtio_drivers::transport::mmio::MmioTransport;
use windows::{IInputManager, i_input_manager};

const TAG: &str = "inputd";

#[derive(Debug, thiserror::Error)]
enum DeviceError {
    #[error(transparent)]
    Claim(#[from] virtio::ClaimError),
    #[error(transparent)]
    Virtio(#[from] virtio_drivers::Error),
    #[error(transparent)]
    Kernel(#[from] sys::Error),
}

pub fn main() -> sys::Result<Infallible> {
    // The drivers' crate would log each feature of each device.
    log::set_max_level(log::LevelFilter::Info);
    let devices = (0..).map(DeviceId).map_while(|id| Some((id, sys::device_info(id).ok()?.0)));
    let devices = devices.filter(|device| device.1 == DeviceKind::VirtioInput);
    let claims: Vec<_> = devices.map(|(device, _)| (device, virtio::claim(device))).collect();
    if let Some(&(first, _)) = claims.iter().find(|(_, claim)| claim.is_ok()) {
        virtio::take_pool(first)?;
    }
    for (device, claim) in claims {
        rt::thread::start(move || {
            let Err(error) = claim.map_err(DeviceError::from).and_then(|it| drive(device, it));
            log::error!(target: TAG, "Device {} is not used: {error}", device.0);
        })?;
    }
    // A board has no such devices. If this ended there, init would only start it again.
    loop {
        rt::thread::sleep(core::time::Duration::MAX);
    }
}

fn drive(id: DeviceId, transport: MmioTransport) -> Result<Infallible, DeviceError> {
    let mut device = VirtIOInput::<virtio::Dma, _>::new(transport)?;
    let (mut decoder, mut manager) = (Decoder::default(), None);
    loop {
        device.ack_interrupt();
        while let Some(event) = device.pop_pending_event() {
            if let Some(input) = decoder.push(event.event_type, event.code, event.value as i32) {
                inject(&mut manager, input);
            }
        }
        sys::device_wait(id, Instant::NEVER)?;
    }
}

/// While there is no system_server, input is dropped.
fn inject(manager: &mut Option<Strong<dyn IInputManager>>, input: Input) {
    let send = |manager: &Strong<dyn IInputManager>| manager.inject(&input).is_ok();
    if !manager.as_ref().is_some_and(send) {
        let found = servicemanager::check(i_input_manager::SERVICE).ok().flatten();
        *manager = found.map(Strong::from_binder).filter(send);
    }
}
