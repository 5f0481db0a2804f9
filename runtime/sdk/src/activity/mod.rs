//! Activities: the screens of an app.

mod context;
mod handle;
pub(crate) mod monitor;
mod window;

pub use context::ActivityContext;
pub use handle::ActivityHandle;
pub use monitor::ActivityMonitor;

use crate::classes::{Class, Instance};
use crate::{ActivityResult, Bundle, Configuration, Input, Intent, TrimLevel};
use alloc::boxed::Box;
use binder::{Parcel, Reader};
use morula_api::ActivityToken;
use morula_api::abi::{Answer, Callback, Sink};

/// A part of the screen of the activity `A`, whose handlers are given that activity and its context.
pub type View<'a, A> = morula_ui::View<'a, A, ActivityContext>;

/// What an `<activity>` names. The callbacks are Android's, and come in Android's order.
///
/// The value is made in [`on_create`](Self::on_create) and dropped after
/// [`on_destroy`](Self::on_destroy). Once it has stopped, its process may be killed without a word:
/// a later instance then gets what [`on_save_instance_state`](Self::on_save_instance_state) saved.
#[allow(unused_variables)]
pub trait Activity: Sized + 'static {
    /// Makes an instance. There is `saved` state if it takes the place of an earlier one.
    fn on_create(cx: &mut ActivityContext, saved: Option<&Bundle>) -> Self;

    /// What it shows. This is asked after it has resumed, and again after each callback, handler
    /// and closure posted through an [`ActivityHandle`]. Only what differs is painted.
    ///
    /// ```
    /// # use morula_sdk::prelude::*;
    /// struct Counter(u32);
    ///
    /// impl Activity for Counter {
    /// #   fn on_create(_: &mut ActivityContext, _: Option<&Bundle>) -> Self { Self(0) }
    ///     fn view(&self, _: &ActivityContext) -> View<'_, Self> {
    ///         let more = View::button("One more").on_click(|this: &mut Self, _| this.0 += 1);
    ///         View::column([View::title(format!("{} so far", self.0)), more]).gap(16).center()
    ///     }
    /// }
    /// ```
    fn view(&self, cx: &ActivityContext) -> View<'_, Self> {
        View::empty()
    }

    /// Sees the user's input before the views do. Returns true to keep it from them.
    fn on_input(&mut self, cx: &mut ActivityContext, input: Input) -> bool {
        false
    }

    /// It is about to start again after a stop.
    fn on_restart(&mut self, cx: &mut ActivityContext) {}

    /// It becomes visible.
    fn on_start(&mut self, cx: &mut ActivityContext) {}

    /// Follows the first start, if there is saved state.
    fn on_restore_instance_state(&mut self, cx: &mut ActivityContext, saved: &Bundle) {}

    /// Ends the first start.
    fn on_post_create(&mut self, cx: &mut ActivityContext, saved: Option<&Bundle>) {}

    /// It comes to the front.
    fn on_resume(&mut self, cx: &mut ActivityContext) {}

    /// It gains the focus, after a resume, or loses it, before a pause.
    fn on_top_resumed_activity_changed(&mut self, cx: &mut ActivityContext, is_top: bool) {}

    /// The user has chosen to leave it. A pause follows.
    fn on_user_leave_hint(&mut self, cx: &mut ActivityContext) {}

    /// It leaves the front. The next activity waits for this to return, for up to half a second.
    fn on_pause(&mut self, cx: &mut ActivityContext) {}

    /// It is hidden.
    fn on_stop(&mut self, cx: &mut ActivityContext) {}

    /// Follows a stop, unless it is finishing.
    fn on_save_instance_state(&self, cx: &ActivityContext, state: &mut Bundle) {}

    /// It has finished, or a new instance is about to take its place.
    fn on_destroy(&mut self, cx: &mut ActivityContext) {}

    /// A launch chose this instance rather than make another. A resume follows.
    fn on_new_intent(&mut self, cx: &mut ActivityContext, intent: Intent) {}

    /// An activity that it started for a result has finished. A resume follows.
    fn on_activity_result(&mut self, cx: &mut ActivityContext, result: ActivityResult) {}

    /// The configuration has changed, in ways that its `android:configChanges` all covers.
    fn on_configuration_changed(&mut self, cx: &mut ActivityContext, new: &Configuration) {}

    /// The process should give back what memory it can.
    fn on_trim_memory(&mut self, cx: &mut ActivityContext, level: TrimLevel) {}

    /// The user pressed Back.
    fn on_back_pressed(&mut self, cx: &mut ActivityContext) {
        cx.go_back();
    }
}

struct Hosted<A> {
    activity: A,
    cx: ActivityContext,
    window: Option<Box<window::Window<A>>>,
}

/// The entry of [`app!`](crate::app) for an activity.
pub const fn class<A: Activity>(name: &'static str) -> Class {
    Class {
        name,
        creator: Callback::ACTIVITY_CREATE,
        create: |id, name, args| {
            let mut cx = ActivityContext::new(ActivityToken(id.0), name, args.read()?);
            let activity = A::on_create(&mut cx, args.read::<Option<Bundle>>()?.as_ref());
            Ok(Box::new(Hosted { activity, cx, window: None }))
        },
    }
}

impl<A: Activity> Instance for Hosted<A> {
    fn call(
        &mut self,
        callback: Callback,
        args: &mut Reader,
        result: Sink,
    ) -> binder::Result<Answer> {
        let Self { activity, cx, window } = self;
        match callback {
            Callback::ACTIVITY_CREATE | Callback::ACTIVITY_IS_FINISHING => {}
            Callback::ACTIVITY_MARK_FINISHING => cx.finishing = true,
            Callback::ACTIVITY_RESTART => activity.on_restart(cx),
            Callback::ACTIVITY_START => activity.on_start(cx),
            Callback::ACTIVITY_RESTORE_INSTANCE_STATE => {
                activity.on_restore_instance_state(cx, &args.read()?);
            }
            Callback::ACTIVITY_POST_CREATE => {
                activity.on_post_create(cx, args.read::<Option<Bundle>>()?.as_ref());
            }
            Callback::ACTIVITY_RESUME => activity.on_resume(cx),
            Callback::ACTIVITY_TOP_RESUMED_CHANGED => {
                activity.on_top_resumed_activity_changed(cx, args.read()?);
            }
            Callback::ACTIVITY_USER_LEAVE_HINT => activity.on_user_leave_hint(cx),
            Callback::ACTIVITY_PAUSE => activity.on_pause(cx),
            Callback::ACTIVITY_STOP => {
                window.iter_mut().for_each(|window| window.hide());
                activity.on_stop(cx);
            }
            Callback::ACTIVITY_SAVE_INSTANCE_STATE => {
                let mut state = Bundle::new();
                activity.on_save_instance_state(cx, &mut state);
                match (!state.is_empty()).then(|| Parcel::of(&state)) {
                    Some(Ok(parcel)) => result.put(&parcel),
                    Some(Err(why)) => {
                        log::error!("on_save_instance_state's state is dropped: {why}")
                    }
                    None => {}
                }
            }
            Callback::ACTIVITY_NEW_INTENT => activity.on_new_intent(cx, args.read()?),
            Callback::ACTIVITY_RESULT => activity.on_activity_result(cx, args.read()?),
            Callback::ACTIVITY_CONFIGURATION_CHANGED => {
                activity.on_configuration_changed(cx, &args.read()?);
            }
            Callback::ACTIVITY_TRIM_MEMORY => activity.on_trim_memory(cx, TrimLevel(args.read()?)),
            Callback::ACTIVITY_BACK_PRESSED => activity.on_back_pressed(cx),
            Callback::ACTIVITY_DESTROY => {
                activity.on_destroy(cx);
                if !cx.finishing {
                    result.put(&Parcel::of(cx.intent())?);
                }
            }
            Callback::ACTIVITY_SHOW => self.show(args.read()?),
            Callback::ACTIVITY_INPUT => self.input(args.read().ok()),
            _ => return Ok(Answer::UNKNOWN),
        }
        // One that pauses and stays visible is asked for a frame once the next has resumed.
        if let Callback::ACTIVITY_RESUME
        | Callback::ACTIVITY_NEW_INTENT
        | Callback::ACTIVITY_RESULT
        | Callback::ACTIVITY_CONFIGURATION_CHANGED
        | Callback::ACTIVITY_BACK_PRESSED = callback
        {
            self.invalidate();
        }
        if matches!(callback, Callback::ACTIVITY_CREATE | Callback::ACTIVITY_RESUME)
            && let Some(hooks) = monitor::HOOKS.get()
        {
            (hooks.shown)(core::any::TypeId::of::<A>(), &self.cx);
        }
        Ok(if self.cx.finishing { Answer::FINISHING } else { Answer::DONE })
    }
}
