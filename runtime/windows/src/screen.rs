//! What the display is told: one composition at a time, of only what has changed.

use alloc::{string::String, vec::Vec};
use morula_api::{Damage, Rect, Size};

use crate::chrome::{self, Panel, Places};
use crate::{Buffer, Effect, Layer, Windows};

/// A turn of the compositor. The default one is long past.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Composition(u64);

pub(crate) struct Screen<B: Buffer> {
    status_bar: Panel<B>,
    pub navigation_bar: Panel<B>,
    status: Option<(String, String)>,
    /// The activities' layers, back to front. They outlast their windows until the next have drawn.
    windows: Vec<Layer<B::Shared>>,
    /// What the display was last told.
    sent: Vec<Layer<B::Shared>>,
    damage: Damage,
    /// The last to be finished.
    shown: Composition,
    composing: bool,
    /// How many compositions the display has been asked for, and their pixels.
    pub totals: (u64, u64),
}

impl<B: Buffer> Screen<B> {
    pub fn is_idle(&self) -> bool {
        !self.composing
    }

    /// The composition that will show what happens now.
    pub fn next(&self) -> Composition {
        Composition(self.shown.0 + 1 + u64::from(self.composing))
    }

    pub fn has_shown(&self, composition: Composition) -> bool {
        composition <= self.shown
    }

    /// A layer that the display has not seen yet is drawn whole in any case.
    pub fn damage_layer(&mut self, id: u64, rect: Rect) {
        if self.sent.iter().any(|layer| layer.id == id) {
            self.damage.add(rect);
        }
    }
}

impl<B: Buffer> Windows<B> {
    /// There is a screen of `size`, with anything on it; or there no longer is one.
    pub fn set_screen(&mut self, size: Option<Size>) {
        self.size = size.unwrap_or(self.size);
        let places = Places::on(self.size);
        self.screen = size.map(|size| {
            let mut damage = Damage::default();
            damage.add(size.into());
            let status_bar =
                Panel::new(places.status_bar, chrome::BAR, self.typeface, &mut self.ids);
            let navigation_bar =
                Panel::new(places.navigation_bar, chrome::BAR, self.typeface, &mut self.ids);
            let (status, windows, sent, shown, composing, totals) = Default::default();
            Screen {
                status_bar,
                navigation_bar,
                status,
                windows,
                sent,
                damage,
                shown,
                composing,
                totals,
            }
        });
        (self.stack, self.notices, self.touched) = (Default::default(), Default::default(), true);
    }

    /// Whether there is a screen.
    pub fn has_screen(&self) -> bool {
        self.screen.is_some()
    }

    /// The display has done the last [`Effect::Compose`].
    pub fn composed(&mut self) {
        let Some(screen) = self.screen.as_mut().filter(|screen| screen.composing) else { return };
        (screen.shown.0, screen.composing, self.touched) = (screen.shown.0 + 1, false, true);
        let layers = screen.sent.clone();
        self.note_displayed(&layers);
    }

    /// Whether `composition` need no longer be waited for.
    pub fn has_shown(&self, composition: Composition) -> bool {
        self.screen.as_ref().is_none_or(|screen| screen.has_shown(composition))
    }

    pub(crate) fn compose(&mut self) {
        let ready = self.stack.is_ready(self.now);
        let Some(screen) = self.screen.as_mut().filter(|screen| !screen.composing) else { return };
        if ready {
            screen.windows = self.stack.windows.iter().rev().map(|it| it.layer.clone()).collect();
            let top = self.stack.windows.first();
            let status = top.map_or(("", ""), |top| (&top.activity.label, &top.note));
            if screen.status.as_ref().is_none_or(|(label, note)| (&**label, &**note) != status) {
                screen.status = Some((status.0.into(), status.1.into()));
                screen
                    .status_bar
                    .draw(|| chrome::status_bar(status.0, status.1), &mut screen.damage);
            }
        }
        screen.navigation_bar.draw_if_stale(chrome::navigation_bar, &mut screen.damage);

        let mut layers = screen.windows.clone();
        layers.extend([screen.status_bar.layer.clone(), screen.navigation_bar.layer.clone()]);
        self.notices.draw(&mut layers, &mut screen.damage);
        // A layer is damaged if it has come, gone, or changed places with another window.
        for (these, those) in [(&layers, &screen.sent), (&screen.sent, &layers)] {
            let rank = |all: &[Layer<_>], layer: &Layer<_>| {
                let overlapping = all.iter().filter(|it| it.bounds == layer.bounds);
                overlapping.map(|it| it.id).position(|id| id == layer.id)
            };
            for layer in these.iter().filter(|it| rank(these, it) != rank(those, it)) {
                screen.damage.add(layer.bounds);
            }
        }

        if screen.damage.is_empty() {
            screen.shown.0 += 1;
            return self.note_displayed(&layers);
        }
        (screen.sent, screen.composing) = (layers.clone(), true);
        let damage = core::mem::take(&mut screen.damage).to_vec();
        screen.totals.0 += 1;
        screen.totals.1 += damage.iter().map(|rect| rect.size().area() as u64).sum::<u64>();
        self.effects.push_back(Effect::Compose { layers, damage });
    }
}
