//! The services "window", for apps, and "input", for the drivers and the shell.

use super::TAG;
use crate::server::{self, State, caller};
use crate::shell::{self, say};
use alloc::string::String;
use binder::{
    Binder, Error, Interface, Object, Parcel, Reader, SharedMemory, ShellIo, Status, Strong,
};
use core::time::Duration;
use morula_api::interfaces::app::{IWindowManager, i_window_manager};
use morula_api::{ActivityToken, Input, Rect, Size, Uid};
use windows::{IDisplay, IInputManager, i_input_manager};

type Result<T> = core::result::Result<T, Status>;

/// A display that takes longer over a frame is not waited for.
const FRAME_PATIENCE: Duration = Duration::from_secs(1);
const IDLE_PATIENCE: Duration = Duration::from_secs(5);

pub fn register() -> Result<()> {
    servicemanager::add(i_window_manager::SERVICE, &Binder::new(WindowService))?;
    servicemanager::add(i_input_manager::SERVICE, &Binder::new(InputService))
}

struct WindowService;

impl Object for WindowService {
    fn descriptor(&self) -> &str {
        <dyn IWindowManager>::DESCRIPTOR.name()
    }

    fn on_transact(&self, code: u32, data: &mut Reader, reply: &mut Parcel) -> binder::Result<()> {
        <dyn IWindowManager>::dispatch(self, code, data, reply)
    }

    fn dump(&self, _: &[&str], out: &mut String) {
        server::with(|state| say!(out, "{}", state.screen.windows.dump()));
    }

    fn shell_command(&self, args: &[&str], io: &mut ShellIo) -> i32 {
        shell::run(&shell::input::WM, args, io)
    }
}

/// Until then the app keeps its hands off the pixels, so no frame is shown half drawn.
fn await_shown(composition: windows::Composition) {
    server::wait_for(FRAME_PATIENCE, |it| it.screen.windows.has_shown(composition).then_some(()));
}

impl IWindowManager for WindowService {
    fn present(&self, token: &ActivityToken, surface: Option<&SharedMemory>) -> Result<bool> {
        let (window, surface) = ((caller().pid, *token), surface.map(SharedMemory::read_only));
        let composition = server::with(|state| state.screen.windows.present(window, surface));
        Ok(composition.map(await_shown).is_some())
    }

    fn update(&self, token: &ActivityToken, damage: &[Rect]) -> Result<bool> {
        let window = (caller().pid, *token);
        let composition = server::with(|state| state.screen.windows.update(window, damage));
        Ok(composition.map(await_shown).is_some())
    }

    fn finish_input(&self, token: &ActivityToken) -> Result<()> {
        let window = (caller().pid, *token);
        server::with(|state| state.screen.windows.finish_input(window));
        Ok(())
    }

    fn show_toast(&self, text: &str) -> Result<()> {
        let uid = caller().uid;
        log::info!(target: TAG, "Toast from uid {uid}: {text}");
        server::with(|state| state.screen.windows.toast(uid, text));
        Ok(())
    }
}

struct InputService;

impl Object for InputService {
    fn descriptor(&self) -> &str {
        <dyn IInputManager>::DESCRIPTOR.name()
    }

    fn on_transact(&self, code: u32, data: &mut Reader, reply: &mut Parcel) -> binder::Result<()> {
        if ![Uid::ROOT, Uid::SYSTEM].contains(&caller().uid) {
            return Err(Error::PermissionDenied);
        }
        <dyn IInputManager>::dispatch(self, code, data, reply)
    }

    fn shell_command(&self, args: &[&str], io: &mut ShellIo) -> i32 {
        // Android's tool may be told where the input comes from, which makes no difference here.
        let is_source = |it: &&str| ["touchscreen", "keyboard", "dpad", "mouse"].contains(it);
        let args = &args[usize::from(args.first().is_some_and(is_source))..];
        shell::run(&shell::input::INPUT, args, io)
    }
}

impl IInputManager for InputService {
    fn attach_display(&self, display: &Strong<dyn IDisplay>, size: &Size) -> Result<()> {
        server::with(|state| state.set_display(Some((display.clone(), *size))));
        let gone = display.as_binder().clone();
        let on_death = move || {
            server::with(|state| {
                if state.screen.display.as_ref().is_some_and(|it| *it.as_binder() == gone) {
                    state.set_display(None);
                }
            });
        };
        display.as_binder().link_to_death(on_death)?.detach();
        Ok(())
    }

    fn composed(&self) -> Result<()> {
        server::with(|state| state.screen.windows.composed());
        Ok(())
    }

    fn await_idle(&self) -> Result<()> {
        await_idle();
        Ok(())
    }

    fn inject(&self, input: &Input) -> Result<()> {
        server::with(|state| state.screen.windows.inject_from_device(*input));
        Ok(())
    }
}

/// Says whether the screen has come to rest in time.
pub fn await_idle() -> bool {
    server::wait_for(IDLE_PATIENCE, |state| state.screen.windows.is_idle().then_some(())).is_some()
}

impl State {
    fn set_display(&mut self, display: Option<(Strong<dyn IDisplay>, Size)>) {
        let size;
        (self.screen.display, size) = display.unzip();
        self.screen.windows.set_screen(size);
        if let Some(Size { width, height }) = size {
            let mut configuration = self.managers.activity_state().configuration().clone();
            (configuration.screen_width, configuration.screen_height) =
                (width as u32, height as u32);
            self.managers.activities().set_configuration(configuration);
        }
    }
}
