//! Content providers, and their clients.

mod client;
mod provider;
mod resolver;
mod transport;

pub use client::ProviderClient;
pub use provider::ContentProvider;
pub(crate) use resolver::typed;
pub use resolver::{ContentObserver, ContentResolver};
pub use transport::class;

use crate::ComponentError;
use crate::context::SystemService;
use morula_api::interfaces::content::{IContentService, i_content_service};

type Result<T, E = ComponentError> = core::result::Result<T, E>;

static MANAGER: SystemService<dyn IContentService> = SystemService::new(i_content_service::SERVICE);
