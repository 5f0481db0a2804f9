//! `dumpsys window`.

use core::fmt;
use morula_api::Size;

use crate::{Buffer, Visible, Windows};

impl<B: Buffer> Windows<B> {
    /// The screen, its windows from front to back, and what the system shows over them.
    pub fn dump(&self) -> impl fmt::Display {
        fmt::from_fn(|f| {
            let Size { width, height } = self.size;
            writeln!(f, "WINDOW MANAGER (dumpsys window)")?;
            match &self.screen {
                Some(screen) => {
                    let (compositions, pixels) = screen.totals;
                    writeln!(
                        f,
                        "  Screen {width}x{height} compositions={compositions} pixels={pixels}"
                    )?;
                }
                None => writeln!(f, "  No screen")?,
            }
            for (index, window) in self.stack.windows.iter().enumerate() {
                let Visible { label, pid, translucent, focused, .. } = &window.activity;
                let (pid, surface) = (pid.map_or(0, |pid| pid.0), window.layer.surface.is_some());
                write!(f, "  Window #{index} {label:?} pid={pid} focused={focused} ")?;
                writeln!(f, "translucent={translucent} surface={surface}")?;
            }
            self.notices
                .problems
                .iter()
                .try_for_each(|it| writeln!(f, "  Dialog {:?}", it.title()))?;
            self.notices.toasts.iter().try_for_each(|(_, text)| writeln!(f, "  Toast {text:?}"))
        })
    }
}
