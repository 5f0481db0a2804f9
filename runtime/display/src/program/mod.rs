//! The display process: it composes what system_server lists, and serves `screencap`.
//!
//! It alone maps more than one app's pixels. It ends with system_server, and init starts it again.

#[allow(unsafe_code)]
mod framebuffer;
#[allow(unsafe_code)]
mod ramfb;

use alloc::{format, string::String, string::ToString, sync::Arc, vec::Vec};
use binder::{
    Binder, Error, Mapping, Object, Parcel, Reader, SharedMemory, ShellIo, Status, Strong,
};
use core::convert::Infallible;
use display::{Frame, Pixels};
use morula_api::Rect;
use rt::sync::Mutex;
use sys::{DeviceId, DeviceKind, Uid};
use windows::{IDisplay, IInputManager, Layer, i_input_manager};

const SERVICE: &str = "display";
/// So that `screencap` can wait for a composition.
const SPARE_THREADS: u32 = 3;

/// `None` if there is no screen. It is locked from the start until that is known.
static DISPLAY: Mutex<Option<Arc<Display>>> = Mutex::new(None);

/// Why the screen cannot be used.
#[derive(Debug, thiserror::Error)]
enum ScreenError {
    #[error("cannot have its memory: {0}")]
    Kernel(#[from] sys::Error),
    #[error(transparent)]
    TimedOut(#[from] boards::io::TimedOut),
    #[error("QEMU has refused it")]
    Refused,
    #[error("its size is not from 480x320 to 1920x1080")]
    Size,
}

pub fn main() -> Result<Infallible, Status> {
    let mut slot = DISPLAY.lock();
    rt::ipc::start_pool(SPARE_THREADS)?;
    servicemanager::add(SERVICE, &Binder::new(Commands))?;
    match find_screen() {
        Ok(Some(frame)) => *slot = Some(attach(frame)?),
        Ok(None) => log::info!(target: SERVICE, "There is no screen"),
        Err(error) => log::error!(target: SERVICE, "The screen is not used: {error}"),
    }
    drop(slot);
    rt::ipc::join_pool()
}

fn find_screen() -> Result<Option<Frame<'static>>, ScreenError> {
    for (device, (kind, len)) in
        (0..).map(DeviceId).map_while(|id| Some((id, sys::device_info(id).ok()?)))
    {
        match kind {
            DeviceKind::FirmwareConfig => return ramfb::open(device, len),
            DeviceKind::Framebuffer => return Ok(Some(framebuffer::open(device, len)?)),
            _ => {}
        }
    }
    Ok(None)
}

fn attach(frame: Frame<'static>) -> Result<Arc<Display>, Status> {
    let manager =
        Strong::<dyn IInputManager>::from_binder(servicemanager::wait(i_input_manager::SERVICE)?);
    manager.as_binder().link_to_death(|| sys::exit(0))?.detach();
    let size = frame.size();
    let display = Arc::new(Display { manager, screen: Mutex::new((frame, Vec::new())) });
    display.manager.attach_display(&Strong::<dyn IDisplay>::new(display.clone()), &size)?;
    Ok(display)
}

struct Surface(Mapping);

impl Pixels for Surface {
    fn copy(&self, index: usize, into: &mut [u32]) {
        // system_server has checked its size.
        let _ = self.0.read(4 * index, bytemuck::cast_slice_mut(into));
    }
}

struct Display {
    manager: Strong<dyn IInputManager>,
    /// With the layers that it shows. A surface is mapped for as long as it is among them.
    screen: Mutex<(Frame<'static>, Vec<Layer<Surface>>)>,
}

impl IDisplay for Display {
    fn compose(&self, layers: &[Layer<SharedMemory>], damage: &[Rect]) -> Result<(), Status> {
        let mut screen = self.screen.lock();
        let (frame, shown) = &mut *screen;
        let mut old = core::mem::take(shown);
        for &Layer { id, bounds, ref surface, color } in layers {
            let kept = old.iter().position(|it| it.id == id).map(|index| old.swap_remove(index));
            // One that cannot be mapped is plain.
            let map = || surface.as_ref()?.map().ok().map(Surface);
            shown.push(kept.unwrap_or_else(|| Layer { id, bounds, surface: map(), color }));
        }
        damage.iter().for_each(|&rect| frame.compose(shown, rect));
        drop(screen);
        self.manager.composed()
    }
}

struct Commands;

impl Object for Commands {
    fn on_transact(&self, _: u32, _: &mut Reader, _: &mut Parcel) -> binder::Result<()> {
        Err(Error::UnknownTransaction)
    }

    fn shell_command(&self, args: &[&str], io: &mut ShellIo) -> i32 {
        let outcome = match args {
            _ if !Uid(binder::calling_uid()).is_system() => {
                Err("apps may not read the screen".into())
            }
            ["screencap"] | ["screencap", "-p"] => screencap(io),
            _ => Err("there are no files, so it takes only -p, and writes to its output".into()),
        };
        let Err(why) = outcome else { return 0 };
        io.err += &format!("screencap: {why}\n");
        1
    }
}

fn screencap(io: &mut ShellIo) -> Result<(), String> {
    let display = DISPLAY.lock().clone().ok_or("there is no screen")?;
    display.manager.await_idle().map_err(|status| status.to_string())?;
    let png = display.screen.lock().0.to_png();
    io.write(&png).map_err(|error| error.to_string())
}
