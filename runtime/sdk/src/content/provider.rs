//! What a provider implements, and the ready implementation over tables.

use super::Result;
use crate::{Bundle, ComponentError, ContentValues, Context, ErrorKind, Query, Rows, Selection};
use crate::{Configuration, Table, Transaction, TrimLevel, Uri};
use alloc::{format, string::String};

/// What a `<provider>` names. It is created before the [`Application`](crate::Application), and
/// lasts as long as its process. Its `on_` methods run on the main thread. Clients' calls run on
/// binder threads, several at once, and only after the caller's permissions have been checked.
///
/// The simplest provider only has [`tables`](Self::tables):
///
/// ```
/// # use morula_sdk::{Column, Table, prelude::*};
/// struct Notes([Table; 1]);
///
/// impl ContentProvider for Notes {
///     fn on_create(_: &Context) -> Self {
///         Self([Table::persistent("notes", [Column::text("text")])])
///     }
///
///     fn tables(&self) -> &[Table] {
///         &self.0
///     }
/// }
/// ```
#[allow(unused_variables)]
pub trait ContentProvider: Sized + Send + Sync + 'static {
    /// Makes the instance, on the main thread. It delays the start of its process, so keep it short.
    fn on_create(cx: &Context) -> Self;

    /// What the other methods serve by default: each table at `/NAME`, and each of its rows at
    /// `/NAME/ID`. They tell the observers of each change.
    fn tables(&self) -> &[Table] {
        &[]
    }

    /// Answers a query.
    fn query(&self, cx: &Context, uri: &Uri, query: &Query) -> Result<Rows> {
        within(self.tables(), uri, |rows| rows.query(query))
    }

    /// Adds a row, and returns its URI.
    fn insert(&self, cx: &Context, uri: &Uri, values: &ContentValues) -> Result<Uri> {
        let (table, None) = route(self.tables(), uri)? else {
            return Err(ComponentError::invalid(format_args!("{uri} is a row, not a table")));
        };
        let row = uri.with_appended_id(table.insert(values)?);
        announce(cx, &row, 1);
        Ok(row)
    }

    /// Changes the selected rows, and returns how many those are.
    fn update(
        &self,
        cx: &Context,
        uri: &Uri,
        values: &ContentValues,
        selection: &Selection,
    ) -> Result<usize> {
        let count = within(self.tables(), uri, |rows| rows.update(values, selection))?;
        announce(cx, uri, count);
        Ok(count)
    }

    /// Removes the selected rows, and returns how many those were.
    fn delete(&self, cx: &Context, uri: &Uri, selection: &Selection) -> Result<usize> {
        let count = within(self.tables(), uri, |rows| rows.delete(selection))?;
        announce(cx, uri, count);
        Ok(count)
    }

    /// The MIME type of what `uri` names.
    fn mime_type(&self, cx: &Context, uri: &Uri) -> Option<String> {
        let (table, id) = route(self.tables(), uri).ok()?;
        let kind = if id.is_some() { "item" } else { "dir" };
        Some(format!("vnd.android.cursor.{kind}/vnd.{}.{}", uri.authority()?, table.name()))
    }

    /// Runs a method of the provider's own. As on Android, whoever may use any part of the provider
    /// gets here: ask [`Context::check_uri_permission`] about [`binder::calling_uid`] for more.
    fn call(
        &self,
        cx: &Context,
        method: &str,
        argument: Option<&str>,
        extras: &Bundle,
    ) -> Result<Bundle> {
        let message = format_args!("the provider has no method {method:.64}");
        Err(ComponentError::new(ErrorKind::Unsupported, message))
    }

    /// The device's configuration has changed.
    fn on_configuration_changed(&self, cx: &Context, configuration: &Configuration) {}

    /// The process should give back what memory it can.
    fn on_trim_memory(&self, cx: &Context, level: TrimLevel) {}
}

/// The table that `uri` names, and the row if it names one.
fn route<'a>(tables: &'a [Table], uri: &Uri) -> Result<(&'a Table, Option<i64>)> {
    let find = || {
        let mut segments = uri.path_segments();
        let name = segments.next()?;
        let table = tables.iter().find(|table| table.name() == name)?;
        let id = segments.next().map(|id| id.parse()).transpose().ok()?;
        segments.next().is_none().then_some((table, id))
    };
    find().ok_or_else(|| ComponentError::invalid(format_args!("unknown URI: {uri}")))
}

/// Runs `work` on what `uri` names, and nothing beyond.
fn within<T>(
    tables: &[Table],
    uri: &Uri,
    work: impl FnOnce(&mut Transaction) -> Result<T>,
) -> Result<T> {
    let (table, id) = route(tables, uri)?;
    table.transaction(|rows| match id {
        Some(id) => work(rows.confine_to(id)),
        None => work(rows),
    })
}

/// The change has been made, so this cannot fail it.
fn announce(cx: &Context, uri: &Uri, changed_rows: usize) {
    if changed_rows > 0
        && let Err(error) = cx.content_resolver().notify_change(uri)
    {
        log::warn!("The observers of {uri} have not been told: {error}");
    }
}
