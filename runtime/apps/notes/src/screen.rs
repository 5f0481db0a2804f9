//! The list, and the field that adds to it.

use crate::{add, notes};
use core::cell::RefCell;
use morula_sdk::prelude::*;
use morula_sdk::{ComponentError, ContentObserver, Cursor, Query, Selection, Symbol};

const ROW_HEIGHT: u16 = 52;

pub struct Main {
    draft: String,
    /// The newest is first. It fetches the rows that come into sight.
    notes: Option<RefCell<Cursor>>,
    /// Keeps them fresh while they can be seen, whoever changes them.
    observer: Option<ContentObserver>,
    is_reload_due: bool,
}

impl Activity for Main {
    fn on_create(_: &mut ActivityContext, saved: Option<&Bundle>) -> Self {
        let draft = saved.and_then(|state| state.get_str("draft")).unwrap_or_default().into();
        Self { draft, notes: None, observer: None, is_reload_due: false }
    }

    fn on_start(&mut self, cx: &mut ActivityContext) {
        let this = cx.handle::<Self>();
        let on_change = move |_| this.post(Self::reload_soon);
        let observer = cx.content_resolver().register_observer(&notes(), true, on_change);
        self.observer = report(cx, observer);
        self.reload_soon(cx);
    }

    fn on_stop(&mut self, _: &mut ActivityContext) {
        (self.observer, self.notes) = (None, None);
    }

    fn on_save_instance_state(&self, _: &ActivityContext, state: &mut Bundle) {
        state.put("draft", self.draft.as_str());
    }

    fn view(&self, _: &ActivityContext) -> View<'_, Self> {
        let tidy = View::button("Remove repeats").on_click(Self::tidy);
        let field = View::text_field(&self.draft, "New note", |this: &mut Self, draft| {
            this.draft = draft;
        });
        let add = View::button("Add").primary().on_click(Self::add_draft);
        let list = match &self.notes {
            None => View::empty().grow(),
            Some(notes) if notes.borrow().is_empty() => {
                View::caption("No notes yet").center().grow()
            }
            Some(notes) => View::list(notes.borrow().len(), ROW_HEIGHT, |at| row(notes, at)).gap(8),
        };
        let entry = View::row([field.on_submit(Self::add_draft).grow(), add]).gap(8);
        let heading = View::row([View::title("Notes").grow(), tidy]);
        // Each part has half of the margin, where the list keeps its scroll bar.
        let parts = [heading, entry.focus_first(), list].map(|part| part.padding(12, 0));
        View::column(parts).gap(12).padding(12, 16)
    }
}

fn row(notes: &RefCell<Cursor>, index: usize) -> View<'_, Main> {
    let mut notes = notes.borrow_mut();
    let note = notes.row(index).ok().flatten();
    let Some((id, text)) = note.and_then(|note| note.integer("_id").zip(note.text("text"))) else {
        return View::empty();
    };
    let remove = move |_: &mut Main, cx: &mut ActivityContext| {
        let note = crate::notes().with_appended_id(id);
        report(cx, cx.content_resolver().delete(&note, &Selection::all()));
    };
    let text = View::text(text.to_owned()).lines(1).padding(12, 0).grow();
    View::row([text, View::symbol(Symbol::Close).on_click(remove)]).padding(4, 0).card().key(id)
}

impl Main {
    /// Changes that come together lead to one query.
    fn reload_soon(&mut self, cx: &mut ActivityContext) {
        if !core::mem::replace(&mut self.is_reload_due, true) {
            cx.handle::<Self>().post(|this, cx| {
                let newest_first = Query::all().with_sort_order("_id DESC");
                let cursor = cx.content_resolver().query(&notes(), &newest_first);
                (this.notes, this.is_reload_due) = (report(cx, cursor).map(RefCell::new), false);
            });
        }
    }

    fn add_draft(&mut self, cx: &mut ActivityContext) {
        let text = self.draft.trim();
        if !text.is_empty() && report(cx, add(cx, text)).is_some() {
            self.draft.clear();
        }
    }

    fn tidy(&mut self, cx: &mut ActivityContext) {
        let service = ComponentName::new(cx.package_name(), ".TidyService");
        report(cx, cx.start_service(&Intent::explicit(service)));
    }
}

fn report<T>(cx: &Context, outcome: Result<T, ComponentError>) -> Option<T> {
    outcome.inspect_err(|error| cx.toast(&error.to_string())).ok()
}
