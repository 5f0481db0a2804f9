//! The state of the device that an activity's looks depend on.

use alloc::sync::Arc;

use crate::ConfigChanges;

/// The state of the device that an activity's looks depend on. When it changes, an activity is
/// recreated, unless its `android:configChanges` covers all that changed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Configuration {
    /// The screen's width in pixels.
    pub screen_width: u32,
    /// The screen's height in pixels.
    pub screen_height: u32,
    /// The size of text, in percent of the usual.
    pub font_scale: u32,
    /// Whether the user wants dark screens.
    pub night_mode: bool,
    /// The user's language as a BCP 47 tag, if one was chosen.
    pub locale: Option<Arc<str>>,
}

/// Which way up the screen is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Orientation {
    /// At least as tall as it is wide.
    Portrait,
    /// Wider than it is tall.
    Landscape,
}

impl Default for Configuration {
    fn default() -> Self {
        Self {
            screen_width: 800,
            screen_height: 480,
            font_scale: 100,
            night_mode: false,
            locale: None,
        }
    }
}

impl Configuration {
    /// Which way up the screen is.
    pub fn orientation(&self) -> Orientation {
        if self.screen_width > self.screen_height {
            Orientation::Landscape
        } else {
            Orientation::Portrait
        }
    }

    /// The parts in which `other` differs.
    pub fn diff(&self, other: &Self) -> ConfigChanges {
        let size = |of: &Self| (of.screen_width, of.screen_height);
        let shorter_side = |of: &Self| of.screen_width.min(of.screen_height);
        let mut changes = ConfigChanges::empty();
        changes.set(ConfigChanges::ORIENTATION, self.orientation() != other.orientation());
        changes.set(ConfigChanges::SCREEN_SIZE, size(self) != size(other));
        changes.set(ConfigChanges::SMALLEST_SCREEN_SIZE, shorter_side(self) != shorter_side(other));
        changes.set(ConfigChanges::FONT_SCALE, self.font_scale != other.font_scale);
        changes.set(ConfigChanges::UI_MODE, self.night_mode != other.night_mode);
        changes.set(ConfigChanges::LOCALE, self.locale != other.locale);
        changes
    }
}
