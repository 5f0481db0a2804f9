//! Whether a package may be installed. Nothing that its manifest says is taken on trust.

use alloc::string::String;
use alloc::sync::Arc;

use hashbrown::HashSet;
use morula_api::{ComponentInfo, ComponentName, Declared, Manifest, Uid, is_package_name};

use super::permissions::is_reserved;
use super::{PackageManager, Signer};

/// How many packages there can be: one for each application uid.
pub const MAX_PACKAGES: usize = (Uid::LAST_APPLICATION.0 - Uid::FIRST_APPLICATION.0 + 1) as usize;

/// Why a package was refused.
#[allow(missing_docs)]
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum InstallError {
    #[error("{0:?} is not a package name")]
    BadPackageName(Arc<str>),
    #[error("{0:?} cannot name a class, a process or an authority")]
    BadName(String),
    #[error("{0} is not in this package")]
    ForeignComponent(ComponentName),
    #[error("{0} is declared twice")]
    DuplicateComponent(ComponentName),
    #[error("the target of the alias {0} is not an activity of this package")]
    NoTarget(ComponentName),
    #[error("only the system image may use the identity {0}")]
    SystemIdentity(Arc<str>),
    #[error("only the system image may use {0}")]
    Privileged(&'static str),
    #[error("the authority {authority} is already used by {owner}")]
    ConflictingProvider { authority: Arc<str>, owner: ComponentName },
    #[error("the permission {permission} belongs to {owner}, which has another signer")]
    DuplicatePermission { permission: Arc<str>, owner: Arc<str> },
    #[error("{0} is part of the system image, and cannot be replaced")]
    SystemPackage(Arc<str>),
    #[error("{0} is installed with another key; uninstall it first")]
    OtherSigner(Arc<str>),
    #[error("version {offered} is older than the installed version {installed}")]
    Downgrade { installed: u64, offered: u64 },
    #[error("there are already {MAX_PACKAGES} packages")]
    TooManyPackages,
    #[error("uid {0} is not free for this package")]
    UidTaken(Uid),
}

impl InstallError {
    /// The nearest of Android's codes, as `pm install` prints it.
    pub fn code(&self) -> &'static str {
        match self {
            Self::BadPackageName(_) => "INSTALL_PARSE_FAILED_BAD_PACKAGE_NAME",
            Self::BadName(_)
            | Self::ForeignComponent(_)
            | Self::DuplicateComponent(_)
            | Self::NoTarget(_) => "INSTALL_PARSE_FAILED_MANIFEST_MALFORMED",
            Self::SystemIdentity(_) => "INSTALL_FAILED_SHARED_USER_INCOMPATIBLE",
            Self::Privileged(_) => "INSTALL_FAILED_INVALID_APK",
            Self::ConflictingProvider { .. } => "INSTALL_FAILED_CONFLICTING_PROVIDER",
            Self::DuplicatePermission { .. } => "INSTALL_FAILED_DUPLICATE_PERMISSION",
            Self::SystemPackage(_) | Self::OtherSigner(_) => "INSTALL_FAILED_UPDATE_INCOMPATIBLE",
            Self::Downgrade { .. } => "INSTALL_FAILED_VERSION_DOWNGRADE",
            Self::TooManyPackages => "INSTALL_FAILED_INSUFFICIENT_STORAGE",
            Self::UidTaken(_) => "INSTALL_FAILED_UID_CHANGED",
        }
    }
}

type Result<T = ()> = core::result::Result<T, InstallError>;

impl PackageManager {
    /// Says whether a package could be installed now, and under which uid: `wanted`, if given.
    pub fn admit(&self, manifest: &Manifest, signer: Signer, wanted: Option<Uid>) -> Result<Uid> {
        check_form(manifest)?;
        if signer != Signer::Image {
            check_unprivileged(manifest)?;
        }
        let installed = self.check_upgrade(manifest, signer)?;
        self.check_authorities(manifest)?;
        self.check_definitions(manifest, signer, installed)?;

        let uids = Uid::FIRST_APPLICATION..=Uid::LAST_APPLICATION;
        let is_free = |uid: &Uid| uids.contains(uid) && !self.packages.contains_key(uid);
        match (installed, wanted) {
            (Some(uid), _) if wanted.is_none_or(|wanted| wanted == uid) => Ok(uid),
            (None, Some(uid)) if is_free(&uid) => Ok(uid),
            (_, Some(uid)) => Err(InstallError::UidTaken(uid)),
            (_, None) => {
                let (first, last) = (uids.start().0, uids.end().0);
                let next = self.last_uid.map_or(first, |uid| uid.0 + 1);
                let mut round = (next..=last).chain(first..next).map(Uid);
                round.find(is_free).ok_or(InstallError::TooManyPackages)
            }
        }
    }

    /// Returns the uid of the version that this one would replace.
    fn check_upgrade(&self, manifest: &Manifest, signer: Signer) -> Result<Option<Uid>> {
        let Some(old) = self.package(manifest.package()) else { return Ok(None) };
        let name = old.application.package.clone();
        let (installed, offered) =
            (old.application.version_code, manifest.application.version_code);
        match old.signer {
            Signer::Image if signer != Signer::Image => Err(InstallError::SystemPackage(name)),
            key if key != signer => Err(InstallError::OtherSigner(name)),
            _ if offered < installed => Err(InstallError::Downgrade { installed, offered }),
            _ => Ok(Some(old.application.uid)),
        }
    }

    fn check_authorities(&self, manifest: &Manifest) -> Result {
        let mut own = hashbrown::HashMap::new();
        for provider in manifest.providers.iter().map(|declared| &declared.info) {
            for authority in &provider.authorities {
                check_name(authority)?;
                let other = self.authorities.get(authority);
                let other = other.filter(|owner| owner.package() != manifest.package());
                if let Some(owner) = own.insert(authority, &provider.component.name).or(other) {
                    let (authority, owner) = (authority.clone(), owner.clone());
                    return Err(InstallError::ConflictingProvider { authority, owner });
                }
            }
        }
        Ok(())
    }

    fn check_definitions(&self, manifest: &Manifest, signer: Signer, own: Option<Uid>) -> Result {
        for permission in manifest.permissions.iter().map(|permission| &permission.name) {
            let owner = match self.permissions.get(permission) {
                _ if is_reserved(permission) && signer != Signer::Image => None,
                Some(other) if other.signer != signer && Some(other.owner) != own => {
                    self.application_of(other.owner)
                }
                _ => continue,
            };
            let owner = owner.map_or("the system".into(), |owner| owner.package.clone());
            return Err(InstallError::DuplicatePermission {
                permission: permission.clone(),
                owner,
            });
        }
        Ok(())
    }
}

/// Names end up in logs and in the shell's columns, where they must stay one word.
fn check_name(name: &str) -> Result {
    let is_word = !name.is_empty() && !name.contains(|c: char| c.is_whitespace() || c.is_control());
    if is_word { Ok(()) } else { Err(InstallError::BadName(name.into())) }
}

fn check_form(manifest: &Manifest) -> Result {
    if !is_package_name(manifest.package()) {
        return Err(InstallError::BadPackageName(manifest.application.package.clone()));
    }
    processes(manifest).try_for_each(|process| check_name(process))?;
    manifest.application.class.iter().try_for_each(|class| check_name(class))?;
    let components = manifest.components().map(|component| &component.name);
    for name in components.chain(manifest.instrumentation.iter().map(|runner| &runner.name)) {
        check_name(name.as_str())?;
        if name.package() != manifest.package() {
            return Err(InstallError::ForeignComponent(name.clone()));
        }
    }
    check_distinct(&manifest.activities)?;
    check_distinct(&manifest.services)?;
    check_distinct(&manifest.receivers)?;
    check_distinct(&manifest.providers)?;

    let activities = || manifest.activities.iter().map(|declared| &declared.info);
    let real = activities().filter(|activity| activity.target.is_none());
    let real: HashSet<_> = real.map(|activity| &activity.component.name).collect();
    match activities().find(|activity| !real.contains(activity.real_activity())) {
        Some(alias) => Err(InstallError::NoTarget(alias.component.name.clone())),
        None => Ok(()),
    }
}

fn check_distinct(components: &[Declared<impl AsRef<ComponentInfo>>]) -> Result {
    let mut seen = HashSet::new();
    let mut names = components.iter().map(|declared| &declared.info.as_ref().name);
    let again = names.find(|&name| !seen.insert(name));
    again.map_or(Ok(()), |name| Err(InstallError::DuplicateComponent(name.clone())))
}

fn processes(manifest: &Manifest) -> impl Iterator<Item = &Arc<str>> {
    manifest.components().map(|it| &it.process).chain([&manifest.application.process])
}

fn check_unprivileged(manifest: &Manifest) -> Result {
    let user = manifest.shared_user_id.iter().filter(|id| id.starts_with("android."));
    // The system's own processes have no dot in their names.
    let process = processes(manifest).filter(|process| !process.contains('.'));
    match user.chain(process).next() {
        Some(identity) => Err(InstallError::SystemIdentity(identity.clone())),
        None if manifest.application.persistent => {
            Err(InstallError::Privileged("android:persistent"))
        }
        None if !manifest.protected_broadcasts.is_empty() => {
            Err(InstallError::Privileged("<protected-broadcast>"))
        }
        None => Ok(()),
    }
}
