//! The process that owns the disk, and keeps every uid's data. It has one thread.
#![no_std]
#![no_main]

extern crate alloc;

mod ram;
#[allow(unsafe_code)]
mod sd;
mod service;
#[allow(unsafe_code)]
mod virtio_block;

use alloc::{format, string::String, string::ToString};
use binder::{Binder, Error, Interface, Status, Strong};
use boards::Soc;
use core::convert::Infallible;
use morula_api::interfaces::os::{IProperties, i_properties, i_ram_disk, i_storage};
use service::{Medium, Service};
use store::{Partition, Refusal, Store};
use sys::{DeviceId, DeviceKind};

/// Chosen once a boot, so that no app sees its data change under it when this process restarts.
const MEDIUM: &str = "ro.storage.medium";
/// Why the disk is not used, if there is one.
const PROBLEM: &str = "ro.storage.problem";

rt::main!(main);

fn main() -> Result<Infallible, Status> {
    let service = Binder::new(Service::default());
    // Checking a full card takes a while. Calls wait for that, where a look-up would time out.
    servicemanager::add(i_storage::SERVICE, &service)?;
    service.downcast_ref::<Service>().ok_or(Error::BadType)?.start(choose_medium()?);
    rt::ipc::join_pool()
}

fn choose_medium() -> Result<Medium, Status> {
    let properties = find::<dyn IProperties>(i_properties::SERVICE)?;
    let in_ram = || Ok(Medium { is_disk: false, store: Ok(open_ram()?) });
    match properties.get(MEDIUM)?.as_str() {
        "ram" => return in_ram(),
        "disk" => {
            let store = open_disk().unwrap_or_else(|| Err("the disk has gone".into()));
            return Ok(Medium { is_disk: true, store });
        }
        _ => {}
    }
    match open_disk() {
        Some(Ok(store)) => {
            properties.set(MEDIUM, "disk")?;
            return Ok(Medium { is_disk: true, store: Ok(store) });
        }
        Some(Err(problem)) => {
            log::error!("{problem}. It is left untouched, and data is kept in RAM until power-off");
            // It may have been set before a crash.
            let _ = properties.set(PROBLEM, &problem);
        }
        None => {}
    }
    properties.set(MEDIUM, "ram")?;
    in_ram()
}

/// `None` if there is no disk.
fn open_disk() -> Option<Result<Store, String>> {
    let partition = if let Some(device) = device(DeviceKind::VirtioBlock) {
        virtio_block::open(device).map_err(Refusal::Broken).and_then(Partition::find)
    } else {
        let pi3 = device(DeviceKind::Sdhci).map(|device| (device, Soc::Bcm2837));
        let (device, soc) = device(DeviceKind::Emmc2).map(|it| (it, Soc::Bcm2711)).or(pi3)?;
        sd::open(device, soc).transpose()?.map_err(Refusal::Broken).and_then(Partition::find)
    };
    Some(partition.and_then(Store::open).map_err(|why| format!("The disk is not used, as {why}")))
}

fn open_ram() -> Result<Store, Status> {
    let disk = ram::RamDisk::new(find(i_ram_disk::SERVICE)?)?;
    let refused = |why: Refusal| morula_api::StorageError::Unavailable(why.to_string()).into();
    Store::open(Partition::whole(disk)).map_err(refused)
}

fn find<I: Interface + ?Sized>(name: &str) -> Result<Strong<I>, Status> {
    servicemanager::wait(name).map(Strong::from_binder)
}

fn device(kind: DeviceKind) -> Option<DeviceId> {
    let all = (0..).map(DeviceId).map_while(|id| Some((id, sys::device_info(id).ok()?.0)));
    all.filter(|&(_, found)| found == kind).map(|(id, _)| id).next()
}
