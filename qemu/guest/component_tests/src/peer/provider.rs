//! A peer's providers.

use super::{control, note};
use alloc::sync::Arc;
use morula_sdk::sync::Mutex;
use morula_sdk::{Column, ComponentError, ContentValues, Looper, Query, Rows, Selection, Table};
use morula_sdk::{Configuration, TrimLevel, prelude::*};

type Result<T> = core::result::Result<T, ComponentError>;

/// The tables of [`Noting`].
static TABLES: Mutex<Option<Arc<Plain>>> = Mutex::new(None);

/// Leaves its table with the rows 1 to `count`, each with `n` as its id and `text` as `row N`.
pub fn fill(count: i32) -> Result<()> {
    TABLES.lock().as_ref().unwrap().0[0].transaction(|rows| {
        rows.delete(&Selection::all())?;
        (1..=count).try_for_each(|n| {
            let row = ContentValues::new().with("n", n).with("text", format!("row {n}"));
            rows.insert(&row.with("_id", n)).map(drop)
        })
    })
}

/// All that the SDK gives for nothing.
pub struct Plain([Table; 2]);

impl ContentProvider for Plain {
    fn on_create(_: &Context) -> Self {
        let columns = || [Column::integer("n"), Column::text("text")];
        Self(["rows", "secret"].map(|name| Table::new(name, columns())))
    }

    fn tables(&self) -> &[Table] {
        &self.0
    }
}

/// The same, but it notes each call. Its own methods are `control` and `echo`.
pub struct Noting(Arc<Plain>);

impl Noting {
    fn noting(&self, cx: &Context, method: &str) -> &Plain {
        assert!(!Looper::main().is_current_thread(), "{method} is for a binder thread");
        note(cx, "provider", method);
        &self.0
    }
}

impl ContentProvider for Noting {
    fn on_create(cx: &Context) -> Self {
        note(cx, "start", "provider");
        Self(TABLES.lock().insert(Arc::new(Plain::on_create(cx))).clone())
    }

    fn tables(&self) -> &[Table] {
        self.0.tables()
    }

    fn query(&self, cx: &Context, uri: &Uri, query: &Query) -> Result<Rows> {
        self.noting(cx, "query").query(cx, uri, query)
    }

    fn insert(&self, cx: &Context, uri: &Uri, values: &ContentValues) -> Result<Uri> {
        self.noting(cx, "insert").insert(cx, uri, values)
    }

    fn on_configuration_changed(&self, cx: &Context, new: &Configuration) {
        log::info!("provider of {} has locale {:?}", cx.package_name(), new.locale);
    }

    fn on_trim_memory(&self, _: &Context, level: TrimLevel) {
        log::info!("provider trims to {}", level.0);
    }

    fn call(
        &self,
        cx: &Context,
        method: &str,
        text: Option<&str>,
        extras: &Bundle,
    ) -> Result<Bundle> {
        match method {
            "control" => Ok(Bundle::new().with("it", control::new(cx))),
            "echo" => Ok(extras.clone().with("argument", text.unwrap_or_default())),
            _ => self.0.call(cx, method, text, extras),
        }
    }
}
