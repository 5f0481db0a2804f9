//! The window manager, in virtual time, with apps and a display that the tests play.

mod input;
mod screen;

use morula_api::{ActivityToken, Pid, Rect, Size};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::Duration;
use windows::{Buffer, Visible, Windows};

const SCREEN: Size = Size { width: 800, height: 480 };
/// Between the bars.
const WINDOW: Rect = Rect::new(0, 28, 800, 404);

/// What names a surface.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Shared {
    number: u32,
    len: usize,
}

struct Memory(Shared, Vec<u32>);

impl Buffer for Memory {
    type Shared = Shared;

    fn new(size: Size) -> Option<Self> {
        static MADE: AtomicU32 = AtomicU32::new(1000);
        let shared = Shared { number: MADE.fetch_add(1, Relaxed), len: size.area() };
        Some(Self(shared, vec![0; shared.len]))
    }

    fn pixels(&mut self) -> &mut [u32] {
        &mut self.1
    }

    fn shared(&self) -> Shared {
        self.0
    }

    fn len(shared: &Shared) -> usize {
        shared.len
    }
}

type Effect = windows::Effect<Shared>;

/// An app's number is its pid, its token and its surface.
fn app(number: u32) -> (Pid, ActivityToken) {
    (Pid(number), ActivityToken(number.into()))
}

fn surface(number: u32) -> Option<Shared> {
    Some(Shared { number, len: WINDOW.size().area() })
}

struct Rig {
    windows: Windows<Memory>,
    now: Duration,
    /// The apps on the screen, back to front.
    shown: Vec<u32>,
    /// How many layers it has in all.
    layers: usize,
    /// Of the compositions since this was last taken.
    damage: Vec<Rect>,
}

impl Rig {
    /// A screen at rest that shows app 1.
    fn new() -> Self {
        let (now, shown, layers, damage) = Default::default();
        let mut rig = Self { windows: Windows::new(font::glyph), now, shown, layers, damage };
        rig.windows.set_screen(Some(SCREEN));
        rig.show(&[1]);
        rig.damage.clear();
        rig
    }

    /// These apps are visible, front to back. All but the last are translucent.
    fn list(&mut self, apps: &[u32]) -> Vec<Effect> {
        let visible = apps.iter().enumerate().map(|(index, &number)| Visible {
            token: app(number).1,
            pid: Some(Pid(number)),
            label: format!("App {number}"),
            translucent: index + 1 < apps.len(),
            focused: index == 0,
        });
        self.windows.visible_changed();
        self.windows.set_visible(visible, None);
        self.effects()
    }

    /// The same, and each draws.
    fn show(&mut self, apps: &[u32]) -> Vec<Effect> {
        self.list(apps);
        apps.iter().for_each(|&it| _ = self.windows.present(app(it), surface(it)).unwrap());
        self.effects()
    }

    fn wait(&mut self, millis: u64) -> Vec<Effect> {
        self.now += Duration::from_millis(millis);
        self.windows.advance(self.now);
        self.effects()
    }

    /// Plays the display, and returns the other effects.
    fn effects(&mut self) -> Vec<Effect> {
        let mut others = Vec::new();
        while let Some(effect) = self.windows.next_effect() {
            let Effect::Compose { layers, damage } = effect else {
                others.push(effect);
                continue;
            };
            let surfaces = layers.iter().filter_map(|it| Some(it.surface?.number));
            self.shown = surfaces.filter(|&number| number < 1000).collect();
            self.layers = layers.len();
            self.damage.extend(damage);
            self.windows.composed();
        }
        others
    }

    fn dump(&self) -> String {
        self.windows.dump().to_string()
    }
}
