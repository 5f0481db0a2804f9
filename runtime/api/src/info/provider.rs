//! What a manifest says about a content provider.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::{ApplicationInfo, ComponentInfo};
use crate::PatternMatcher;

/// A `<provider>`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ProviderInfo {
    /// Name, process and whether it is exported.
    pub component: ComponentInfo,
    /// The authorities of the `content:` URIs that it serves.
    pub authorities: Vec<Arc<str>>,
    /// What other uids must hold to query it.
    pub read_permission: Option<Arc<str>>,
    /// What other uids must hold to insert, update or delete.
    pub write_permission: Option<Arc<str>>,
    /// Permissions that apply to some paths only.
    pub path_permissions: Vec<PathPermission>,
    /// Whether access to single URIs can be granted.
    pub grant_uri_permissions: bool,
    /// If not empty, the only paths that can be granted.
    pub grant_uri_patterns: Vec<PatternMatcher>,
    /// Among the providers of a process, higher ones are created first.
    pub init_order: i32,
}

impl ProviderInfo {
    /// The provider `class` of `application`, with no authority yet.
    pub fn new(application: &Arc<ApplicationInfo>, class: &str) -> Self {
        Self {
            component: ComponentInfo::new(application, class),
            authorities: Vec::new(),
            read_permission: None,
            write_permission: None,
            path_permissions: Vec::new(),
            grant_uri_permissions: false,
            grant_uri_patterns: Vec::new(),
            init_order: 0,
        }
    }
}

/// A `<path-permission>`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PathPermission {
    /// The paths that it applies to.
    pub path: PatternMatcher,
    /// Opens those paths to queries.
    pub read_permission: Option<Arc<str>>,
    /// Opens those paths to changes.
    pub write_permission: Option<Arc<str>>,
}

impl PathPermission {
    /// An entry for `path` that names no permission yet.
    pub fn new(path: PatternMatcher) -> Self {
        Self { path, read_permission: None, write_permission: None }
    }
}
