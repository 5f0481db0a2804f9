//! What an intent or a bundle counts for while the system keeps it.

use morula_api::{Bundle, Intent};

/// An object is small in a parcel, but takes one of system_server's handles. At this price, all
/// that can wait for one process has fewer objects than the 1,024 that one call can take there.
const OBJECT_BYTES: usize = 8 << 10;

pub fn intent_bytes(intent: &Intent) -> usize {
    let name = intent.component().map_or(0, |name| name.as_str().len());
    name + intent.size() + intent.extras().object_count() * OBJECT_BYTES
}

pub fn bundle_bytes(bundle: &Bundle) -> usize {
    bundle.size() + bundle.object_count() * OBJECT_BYTES
}
