//! A list of notes. The provider owns them, and the activity, the receiver and the service are its
//! clients like any other.
#![no_std]
#![no_main]

extern crate alloc;

mod screen;
mod tidy;

use morula_sdk::{Column, ComponentError, ContentValues, Table, extra, prelude::*};

fn notes() -> Uri {
    Uri::parse("content://morula.notes/notes")
}

fn add(cx: &Context, text: &str) -> Result<Uri, ComponentError> {
    cx.content_resolver().insert(&notes(), &ContentValues::new().with("text", text))
}

struct NotesProvider([Table; 1]);

impl ContentProvider for NotesProvider {
    fn on_create(_: &Context) -> Self {
        Self([Table::persistent("notes", [Column::text("text").not_null()])])
    }

    fn tables(&self) -> &[Table] {
        &self.0
    }
}

/// Adds the note of a `morula.notes.ADD`, and answers with its URI or with why it could not.
struct AddReceiver;

impl BroadcastReceiver for AddReceiver {
    fn on_receive(cx: &Context, mut broadcast: Broadcast) {
        let added = match broadcast.intent().extras().get_str(extra::TEXT) {
            Some(text) => add(cx, text),
            None => Err(ComponentError::invalid(format_args!("{} is missing", extra::TEXT))),
        };
        let (code, data) = match added {
            Ok(note) => (ResultCode::OK, note.to_string()),
            Err(error) => (ResultCode::CANCELED, error.to_string()),
        };
        let result = broadcast.result_mut();
        (result.code, result.data) = (code.0, Some(data.into()));
    }
}

morula_sdk::app! {
    activity ".Main" => screen::Main,
    provider ".NotesProvider" => NotesProvider,
    receiver ".AddReceiver" => AddReceiver,
    service ".TidyService" => tidy::TidyService,
}
