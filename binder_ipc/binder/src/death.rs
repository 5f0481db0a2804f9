//! Being told that another process has died.

use crate::abi::{self, Notice};
use crate::{Binder, Result};
use alloc::boxed::Box;
use core::ptr::NonNull;

#[repr(C)]
struct Recipient<F> {
    notice: Notice,
    on_death: F,
}

unsafe extern "C" fn finish<F: FnOnce()>(notice: NonNull<Notice>, died: bool) {
    // SAFETY: only a boxed `Recipient<F>` has this function, and a notice is finished once.
    let recipient = unsafe { Box::from_raw(notice.cast::<Recipient<F>>().as_ptr()) };
    if died {
        (recipient.on_death)();
    }
}

/// A request to be told of a death. Dropping it withdraws the request, though a notice that a thread
/// has already taken still runs.
#[derive(Debug)]
#[must_use = "dropping this unlinks; call `detach` to stay linked"]
pub struct DeathLink(Option<(u64, NonNull<Notice>)>);

// SAFETY: the notice's closure is `Send`, and is reached only by whoever wins it in `unlink`.
unsafe impl Send for DeathLink {}
// SAFETY: a shared reference gives no access to the notice.
unsafe impl Sync for DeathLink {}

impl DeathLink {
    /// Boxes `on_death` and has `link` register it, for a transport with links of its own kind.
    ///
    /// # Safety
    /// `link` must do as [`abi::Transport::link`] does.
    #[doc(hidden)]
    pub unsafe fn register<F: FnOnce() + Send + 'static>(
        on_death: F,
        link: impl FnOnce(NonNull<Notice>) -> Result<u64>,
    ) -> Result<Self> {
        let recipient = Box::new(Recipient { notice: Notice { finish: finish::<F> }, on_death });
        let notice = NonNull::from(Box::leak(recipient)).cast();
        // SAFETY: the transport has not taken a notice that it refused.
        let link = link(notice).inspect_err(|_| unsafe { finish::<F>(notice, false) })?;
        Ok(Self(Some((link, notice))))
    }

    /// Stays linked until the death.
    pub fn detach(mut self) {
        self.0 = None;
    }
}

impl Drop for DeathLink {
    fn drop(&mut self) {
        let (Some((link, notice)), Ok(transport)) = (self.0, abi::transport()) else { return };
        // SAFETY: the link is this guard's, and the notice is too once the transport gives it back.
        unsafe {
            if (transport.unlink)(link) {
                (notice.as_ref().finish)(notice, false);
            }
        }
    }
}

impl Binder {
    /// Runs `on_death` on a binder thread when the object's process dies. Fails with
    /// [`Error::DeadObject`](crate::Error::DeadObject) if it already has. For an object of this
    /// process, it never runs.
    pub fn link_to_death(&self, on_death: impl FnOnce() + Send + 'static) -> Result<DeathLink> {
        let Some(handle) = self.handle() else { return Ok(DeathLink(None)) };
        let transport = abi::transport()?;
        let mut link = 0;
        // SAFETY: `self` keeps the handle, and this is the transport's own `link`.
        unsafe {
            DeathLink::register(on_death, |notice| {
                (transport.link)(handle, notice, &mut link).into_result().map(|()| link)
            })
        }
    }
}
