//! Removing repeated notes: work that goes on if the user leaves, and again if the process is killed.

use crate::notes;
use alloc::collections::BTreeSet;
use morula_sdk::{ComponentError, Query, Selection, Start, StartMode, prelude::*, thread};

pub struct TidyService;

impl Service for TidyService {
    fn on_create(_: &ServiceContext) -> Self {
        Self
    }

    fn on_start_command(&mut self, cx: &ServiceContext, start: Start) -> StartMode {
        let own = cx.clone();
        let worker = thread::spawn(move || {
            match remove_repeats(&own) {
                Ok(removed) => log::info!("Repeated notes removed: {removed}"),
                Err(error) => log::error!("Cannot tidy: {error}"),
            }
            own.stop_self_result(start.id);
        });
        if let Err(error) = worker {
            log::error!("Cannot tidy: {error}");
            cx.stop_self_result(start.id);
        }
        StartMode::RedeliverIntent
    }
}

fn remove_repeats(cx: &Context) -> Result<usize, ComponentError> {
    let provider = cx.content_resolver().acquire_client(&notes())?;
    let mut cursor = provider.query(&notes(), &Query::all())?;
    let (mut seen, mut removed) = (BTreeSet::new(), 0);
    while let Some(note) = cursor.next_row()? {
        if let Some((id, text)) = note.integer("_id").zip(note.text("text"))
            && !seen.insert(text.to_owned())
        {
            removed += provider.delete(&notes().with_appended_id(id), &Selection::all())?;
        }
    }
    Ok(removed)
}
