//! `content`. It is a program of its own, so that no provider can hold up system_server or the shell.
#![no_std]
#![no_main]

extern crate alloc;

mod options;

use alloc::{format, sync::Arc};
use binder::{ShellIo, Status, Strong};
use morula_api::ComponentError;
use morula_api::interfaces::content::{
    IContentProvider, IContentService, IProviderWaiter, i_content_service,
};
use options::{Options, USAGE, Verb};
use rt::sync::Mutex;

type Provider = Strong<dyn IContentProvider>;
type Result<T, E = ComponentError> = core::result::Result<T, E>;

/// Rows go to the shell this many bytes at a time.
const CHUNK_BYTES: usize = 16 << 10;

rt::main!(main);

fn main() -> u8 {
    let (mut io, mut words) = (stdio::open(), rt::args().skip(1));
    let status = match words.next().map(|verb| (verb, Options::parse(verb, words))) {
        None | Some(("help" | "-h" | "--help", _)) => {
            io.out += USAGE;
            0
        }
        Some((_, Err(error))) => {
            io.err += &format!("{USAGE}\n[ERROR] {error}\n");
            2
        }
        Some((_, Ok(options))) => u8::from(
            run(&options, &mut io)
                .inspect_err(|error| {
                    let authority = &options.authority;
                    io.err += &format!("Error while accessing provider:{authority}\n{error}\n");
                })
                .is_err(),
        ),
    };
    io.flush().map_or(1, |()| status)
}

fn run(options: &Options, io: &mut ShellIo) -> Result<()> {
    let Options { uri, query, values, .. } = options;
    sys::mark(sys::trace::Phase::Resolve);
    let provider = acquire(&options.authority)?;
    match options.verb {
        Verb::Query => {
            let mut cursor = provider.query(uri, query)?.into_cursor(())?;
            if cursor.is_empty() {
                io.out += "No result found.\n";
            }
            while let Some(row) = cursor.next_row()? {
                io.out += &format!("{row}\n");
                if io.out.len() >= CHUNK_BYTES {
                    io.flush()?;
                }
            }
        }
        Verb::Insert => _ = provider.insert(uri, values)?,
        Verb::Update => _ = provider.update(uri, values, query.selection())?,
        Verb::Delete => _ = provider.delete(uri, query.selection())?,
        Verb::Call => {
            let result = provider.call(uri, options.method, options.argument, &options.extras)?;
            io.out += &format!("Result: {result}\n");
        }
        Verb::GetType => {
            io.out +=
                &format!("Result: {}\n", provider.get_type(uri)?.as_deref().unwrap_or("null"));
        }
    }
    Ok(())
}

struct Waiter(Mutex<Option<Result<Provider>>>);

impl IProviderWaiter for Waiter {
    fn on_ready(&self, _: i64, provider: &Provider) -> Result<(), Status> {
        *self.0.lock() = Some(Ok(provider.clone()));
        Ok(())
    }

    fn on_failed(&self, _: i64, error: &ComponentError) -> Result<(), Status> {
        *self.0.lock() = Some(Err(error.clone()));
        Ok(())
    }
}

/// The reference lasts until this process ends.
fn acquire(authority: &str) -> Result<Provider> {
    let service = servicemanager::check(i_content_service::SERVICE)?;
    let service =
        Strong::<dyn IContentService>::from_binder(service.ok_or(binder::Error::DeadObject)?);
    let waiter = Arc::new(Waiter(Mutex::new(None)));
    let callback = Strong::<dyn IProviderWaiter>::new(waiter.clone());
    if let Some(provider) = service.acquire_provider(0, authority, false, false, &callback)? {
        return Ok(provider);
    }
    let orphan = waiter.clone();
    let on_death = move || *orphan.0.lock() = Some(Err(binder::Error::DeadObject.into()));
    let _link = service.as_binder().link_to_death(on_death)?;
    loop {
        rt::ipc::serve_one(sys::Instant::NEVER);
        if let Some(outcome) = waiter.0.lock().take() {
            return outcome;
        }
    }
}
