//! Who may use which `content:` URI: by a provider's permissions, or by a grant.

use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;

use morula_api::{
    ComponentError, ComponentName, ErrorKind, Intent, ProviderInfo, Uid, Uri, UriAccess,
};

use super::quota::{Charge, Watch};
use super::{Result, denied};
use crate::packages::PackageManager;
use crate::system::System;

const MODES: [UriAccess; 2] = [UriAccess::READ, UriAccess::WRITE];

/// A grant that came with an intent. It lasts until this is dropped.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Grant(Charge);

/// A URI of an installed provider.
pub(super) struct Target<'a> {
    pub provider: &'a Arc<ProviderInfo>,
    uri: &'a Uri,
    /// As the provider sees it, decoded and with no empty segment, so that `//secret/` is not taken
    /// for another path than `/secret`.
    path: String,
}

impl<'a> Target<'a> {
    pub fn find(packages: &'a PackageManager, uri: &'a Uri) -> Result<Self> {
        let Some(authority) = uri.authority().filter(|_| uri.scheme() == Some("content")) else {
            return Err(ComponentError::invalid(format_args!("{uri} is not a content: URI")));
        };
        let path = uri.path_segments().fold(String::new(), |path, segment| path + "/" + &segment);
        Ok(Self { provider: provider_of(packages, &authority)?, uri, path })
    }

    /// Whether the manifest lets `uid` read, or write.
    fn permits(&self, packages: &PackageManager, uid: Uid, mode: UriAccess) -> bool {
        let provider = self.provider;
        let pick = |read: &'a Option<Arc<str>>, write: &'a Option<Arc<str>>| {
            if mode == UriAccess::READ { read.as_ref() } else { write.as_ref() }
        };
        let paths = provider.path_permissions.iter().filter(|it| it.path.matches(&self.path));
        let paths = paths.filter_map(|it| pick(&it.read_permission, &it.write_permission));
        let whole = pick(&provider.read_permission, &provider.write_permission);
        let mut named = whole.into_iter().chain(paths).peekable();
        is_owner(provider, uid)
            || provider.component.exported
                && (named.peek().is_none() || named.any(|it| packages.holds(uid, it)))
    }

    fn is_grantable(&self) -> bool {
        match &self.provider.grant_uri_patterns[..] {
            [] => self.provider.grant_uri_permissions,
            patterns => patterns.iter().any(|pattern| pattern.matches(&self.path)),
        }
    }
}

pub(super) fn provider_of<'a>(
    packages: &'a PackageManager,
    authority: &str,
) -> Result<&'a Arc<ProviderInfo>> {
    packages.provider(authority).ok_or_else(|| {
        let message = format_args!("no enabled provider has the authority {authority:.200}");
        ComponentError::new(ErrorKind::NotFound, message)
    })
}

fn is_owner(provider: &ProviderInfo, uid: Uid) -> bool {
    uid == provider.component.uid() || uid.is_privileged()
}

/// Whether `uri` is `root`, or is under it.
fn is_under(uri: &Uri, root: &Uri) -> bool {
    let mut segments = uri.path_segments();
    uri.authority() == root.authority()
        && root.path_segments().all(|it| segments.next() == Some(it))
}

struct Entry {
    uri: Uri,
    access: UriAccess,
    granter: Uid,
    owner: Uid,
    life: Watch,
    /// Keeps a grant that lasts until it is revoked.
    lasting: Option<Grant>,
}

impl Entry {
    fn covers(&self, uri: &Uri) -> bool {
        let reaches_down = self.access.contains(UriAccess::PREFIX);
        self.life.is_held()
            && if reaches_down { is_under(uri, &self.uri) } else { *uri == self.uri }
    }
}

/// The grants, by provider and by the uid that has them.
#[derive(Default)]
pub(crate) struct Grants(BTreeMap<(ComponentName, Uid), Vec<Entry>>);

impl Grants {
    fn of(&self, provider: &ProviderInfo, uid: Uid) -> &[Entry] {
        self.0.get(&(provider.component.name.clone(), uid)).map_or(&[], Vec::as_slice)
    }

    /// `access` is one mode, with `PREFIX` if the grant has to be of that kind.
    fn allows(&self, target: &Target, uid: Uid, access: UriAccess) -> bool {
        let mut entries = self.of(target.provider, uid).iter();
        target.is_grantable()
            && entries.any(|it| it.access.contains(access) && it.covers(target.uri))
    }

    /// Drops the grants that an app has, has made, or has the provider of.
    pub fn forget(&mut self, app: Uid) {
        self.0.retain(|&(_, holder), entries| {
            entries.retain(|entry| ![holder, entry.granter, entry.owner].contains(&app));
            !entries.is_empty()
        });
    }
}

impl System {
    /// Whether there is anything of `provider` that `uid` may use.
    pub(super) fn check_reach(&self, uid: Uid, provider: &ProviderInfo) -> Result<()> {
        let holds = |permission: &Arc<str>| self.packages.holds(uid, permission);
        let whole = [&provider.read_permission, &provider.write_permission];
        let paths = provider.path_permissions.iter();
        let mut paths = paths.flat_map(|it| [&it.read_permission, &it.write_permission]).flatten();
        let by_manifest = provider.component.exported
            && (whole.iter().any(|it| it.as_ref().is_none_or(holds)) || paths.any(holds));
        let by_grant = || self.grants.of(provider, uid).iter().any(|entry| entry.life.is_held());
        if is_owner(provider, uid) || by_manifest || by_grant() {
            return Ok(());
        }
        let name = &provider.component.name;
        Err(match whole {
            [Some(read), Some(write)] if provider.component.exported && read == write => {
                denied(format_args!("uid {uid} may not use {name}: it requires {read}"))
            }
            [Some(read), Some(write)] if provider.component.exported => {
                denied(format_args!("uid {uid} may not use {name}: it requires {read} or {write}"))
            }
            _ => denied(format_args!("uid {uid} may not use {name}: it is not exported")),
        })
    }

    /// Whether `uid` may do all of `access` with the target.
    pub(super) fn check_uri(&self, uid: Uid, target: &Target, access: UriAccess) -> Result<()> {
        self.check_reach(uid, target.provider)?;
        let may = |mode| {
            target.permits(&self.packages, uid, mode) || self.grants.allows(target, uid, mode)
        };
        let Some(mode) = MODES.into_iter().find(|&it| access.contains(it) && !may(it)) else {
            return Ok(());
        };
        let (verb, permission) = match mode {
            UriAccess::READ => ("read", &target.provider.read_permission),
            _ => ("write", &target.provider.write_permission),
        };
        let permission = permission.as_deref().unwrap_or("the permission of its path");
        Err(match (target.provider.component.exported, target.uri) {
            (true, uri) => {
                denied(format_args!("uid {uid} may not {verb} {uri}: it requires {permission}"))
            }
            (false, uri) => {
                denied(format_args!("uid {uid} may not {verb} {uri}: it is not exported"))
            }
        })
    }

    /// Lets `to` use the data of an intent from `from`, if its flags ask for that.
    #[inline]
    pub(crate) fn grant_with(
        &mut self,
        intent: &Intent,
        from: Uid,
        to: Uid,
    ) -> Result<Option<Grant>> {
        let access = UriAccess::from(intent.flags());
        match intent.data().filter(|_| access.intersects(UriAccess::READ | UriAccess::WRITE)) {
            Some(uri) if Target::find(&self.packages, uri).is_ok() => {
                self.grant(uri, access, (from, to), false)
            }
            _ => Ok(None),
        }
    }

    /// Makes a grant, unless none is needed. A `lasting` one stays until it is revoked.
    pub(super) fn grant(
        &mut self,
        uri: &Uri,
        access: UriAccess,
        (granter, holder): (Uid, Uid),
        lasting: bool,
    ) -> Result<Option<Grant>> {
        let target = Target::find(&self.packages, uri)?;
        let provider = target.provider.clone();
        // Below a prefix, other paths may have other permissions.
        let is_uniform =
            !access.contains(UriAccess::PREFIX) || provider.path_permissions.is_empty();
        let has = |uid, mode| {
            is_owner(&provider, uid) || is_uniform && target.permits(&self.packages, uid, mode)
        };
        let mut modes = MODES.into_iter().filter(|&mode| access.contains(mode));
        if modes.clone().all(|mode| has(holder, mode)) {
            return Ok(None);
        }
        if !target.is_grantable() {
            return Err(denied(format_args!("its provider does not let {uri} be granted")));
        }
        let reach = access & UriAccess::PREFIX;
        if !modes.all(|it| has(granter, it) || self.grants.allows(&target, granter, it | reach)) {
            return Err(denied(format_args!("uid {granter} cannot grant {uri}: it has no access")));
        }

        let entries = self.grants.0.entry((provider.component.name.clone(), holder)).or_default();
        entries.retain(|entry| entry.life.is_held());
        let is_same = |it: &&mut Entry| (&it.uri, it.access, it.granter) == (uri, access, granter);
        if let Some(entry) = entries.iter_mut().find(is_same) {
            let grant = entry.life.charge().map(Grant);
            if lasting {
                entry.lasting.clone_from(&grant);
            }
            return Ok(grant);
        }
        let charge = self.quotas.charge(granter, uri.as_str().len())?;
        let (life, grant) = (charge.watch(), Grant(charge));
        let (uri, owner) = (uri.clone(), provider.component.uid());
        let lasting = lasting.then(|| grant.clone());
        entries.push(Entry { uri, access, granter, owner, life, lasting });
        Ok(Some(grant))
    }

    /// Takes `access` out of the grants at and under `uri`: all of them if `uid` is the provider's
    /// own, and otherwise those that it made.
    pub(super) fn revoke(&mut self, uid: Uid, uri: &Uri, access: UriAccess) -> Result<()> {
        let provider = Target::find(&self.packages, uri)?.provider;
        let name = &provider.component.name;
        let holders = (name.clone(), Uid(0))..=(name.clone(), Uid(u32::MAX));
        for (_, entries) in self.grants.0.range_mut(holders) {
            entries.retain_mut(|entry| {
                if (entry.granter == uid || is_owner(provider, uid)) && is_under(&entry.uri, uri) {
                    entry.access -= access - UriAccess::PREFIX;
                }
                entry.access.intersects(UriAccess::READ | UriAccess::WRITE)
            });
        }
        Ok(())
    }
}
