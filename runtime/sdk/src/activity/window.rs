//! An activity's window: when it is drawn, and how its frames reach the screen.

use super::{Activity, ActivityContext, Hosted};
use crate::context::SystemService;
use crate::{Color, ComponentInfo, Context, Handler, Image, Input, View, classes, host::host};
use binder::Strong;
use core::time::Duration;
use morula_api::abi::{Callback, InstanceId};
use morula_api::interfaces::app::{IWindowManager, i_window_manager};
use morula_api::{ICON_SIDE, WindowSpec};
use morula_ui::Surface;

/// An activity that has started another is about to be covered. Its next frame waits this long, so
/// that it neither delays the start nor is drawn for nothing.
const WHILE_LEAVING: Duration = Duration::from_millis(100);
/// For a surface that was refused: the apps that were killed to make room have gone by then.
const WHILE_MAKING_ROOM: Duration = Duration::from_millis(200);

fn window_manager() -> &'static Strong<dyn IWindowManager> {
    static MANAGER: SystemService<dyn IWindowManager> =
        SystemService::new(i_window_manager::SERVICE);
    MANAGER.get()
}

/// Made when the activity first shows, which is after it has resumed.
pub(super) struct Window<A> {
    views: morula_ui::Window<A, ActivityContext>,
    /// Present while the activity is visible.
    spec: Option<WindowSpec>,
    surface: Option<Surface>,
    /// Whether the activity may have changed since its views were laid out.
    stale: bool,
}

impl<A> Window<A> {
    pub fn hide(&mut self) {
        (self.spec, self.surface) = (None, None);
    }
}

impl<A: Activity> Hosted<A> {
    pub(super) fn show(&mut self, spec: WindowSpec) {
        let window = self.window.get_or_insert_with(|| {
            let views = morula_ui::Window::new(host().typeface);
            Window { views, spec: None, surface: None, stale: false }.into()
        });
        if window.spec != Some(spec) {
            (window.spec, window.surface) = (Some(spec), None);
        }
        window.views.cancel_touch();
        self.cx.window_size = spec.size;
        self.draw(true);
    }

    /// `input` is `None` if its kind is newer than the app.
    pub(super) fn input(&mut self, input: Option<Input>) {
        self.draw_if_stale();
        let Self { activity, cx, window } = self;
        if let Some(window) = window.as_mut().filter(|window| window.spec.is_some())
            && let Some(input) = input
            && !activity.on_input(cx, input)
        {
            window.views.input(input, activity, cx);
        }
        if cx.leaving.get() || cx.finishing {
            self.invalidate()
        } else {
            self.draw(false)
        }
        // This fails only as system_server dies.
        let _ = window_manager().finish_input(&self.cx.token);
    }

    /// Has the window drawn once the looper has done what is waiting.
    #[inline]
    pub(super) fn invalidate(&mut self) {
        let leaving = self.cx.leaving.take() || self.cx.finishing;
        if let Some(window) = self.window.as_mut().filter(|it| it.spec.is_some() && !it.stale) {
            window.stale = true;
            let id = InstanceId(self.cx.token.0);
            let delay = if leaving { WHILE_LEAVING } else { Duration::ZERO };
            Handler::main().post_delayed(delay, move || {
                classes::with_instance(Callback::ACTIVITY_CREATE, id, Self::draw_if_stale);
            });
        }
    }

    fn draw_if_stale(&mut self) {
        if self.window.as_ref().is_some_and(|window| window.stale) {
            self.draw(false);
        }
    }

    /// Unless the window manager has `asked` for a frame, it hears only of one that differs.
    fn draw(&mut self, asked: bool) {
        let Self { activity, cx, window: Some(window) } = self else { return };
        let Window { views, spec: Some(spec), surface, stale } = &mut **window else { return };
        *stale = false;
        let mut view = Some(activity.view(cx));
        let needs_pixels = spec.on_screen && !view.as_ref().is_some_and(View::is_empty);
        let had_pixels = surface.is_some();
        if !(needs_pixels && had_pixels) {
            views.reset(
                spec.size,
                if spec.translucent { Color::TRANSPARENT } else { Color::BACKGROUND },
            );
            let allocate =
                || Surface::new(spec.size).inspect_err(|it| log::error!("No surface: {it}"));
            *surface = needs_pixels.then(allocate).and_then(Result::ok);
            if asked && needs_pixels && surface.is_none() {
                let id = InstanceId(cx.token.0);
                Handler::main().post_delayed(WHILE_MAKING_ROOM, move || {
                    let again = |this: &mut Self| this.draw(false);
                    classes::with_instance(Callback::ACTIVITY_CREATE, id, again);
                });
            }
        }
        let view = || view.take().unwrap_or_else(|| activity.view(cx));
        let damage = views.frame(view, surface.as_mut().map(Surface::pixels));
        let is_visible = if asked || had_pixels != surface.is_some() {
            window_manager().present(&cx.token, surface.as_ref().map(Surface::memory))
        } else if damage.is_empty() {
            return;
        } else {
            window_manager().update(&cx.token, &damage)
        };
        if is_visible != Ok(true) {
            window.hide();
        }
    }
}

impl Context {
    /// Shows a short message at the foot of the screen for a few seconds.
    pub fn toast(&self, text: &str) {
        // A toast is not worth an error: one that is too large to send is not shown.
        let _ = window_manager().show_toast(text);
    }

    /// The picture, 56 pixels square, that a component's `android:icon` names, or its application's.
    pub fn load_icon(&self, component: &ComponentInfo) -> Option<Image> {
        let manager = crate::packages::package_manager();
        let bytes =
            manager.get_icon(component.name.package(), component.display_icon()?).ok()??;
        let pixels = bytes.as_chunks().0.iter().map(|&pixel| u32::from_le_bytes(pixel));
        Some(Image::new(ICON_SIDE, pixels.map(Color::from_pixel)))
    }
}
