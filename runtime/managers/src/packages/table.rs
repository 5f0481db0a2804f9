//! The components of one kind: by name, and by what their filters list.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::cmp::Reverse;
use core::slice;

use hashbrown::{HashMap, HashSet};
use morula_api::{
    ActivityInfo, ApplicationInfo, ComponentInfo, ComponentName, Declared, Intent, IntentFilter,
    Match, ProviderInfo, ReceiverInfo, ServiceInfo, Uid, category,
};

use super::Settings;

/// One of the four kinds of component.
pub trait Component: AsRef<ComponentInfo> + AsMut<ComponentInfo> + Sized + 'static {
    #[doc(hidden)]
    fn table(tables: &Tables) -> &Table<Self>;

    /// What a filter has to match for the component to be chosen for `intent`.
    fn as_resolved(intent: Intent) -> Intent {
        intent
    }
}

#[derive(Default)]
pub struct Tables {
    pub(super) activities: Table<ActivityInfo>,
    pub(super) services: Table<ServiceInfo>,
    pub(super) receivers: Table<ReceiverInfo>,
    pub(super) providers: Table<ProviderInfo>,
}

/// A component that an intent could reach.
#[derive(Debug)]
pub struct Resolved<'a, T> {
    /// The component.
    pub info: &'a Arc<T>,
    /// Of the filter that matched.
    pub priority: i32,
    /// Whether that filter lists the `DEFAULT` category.
    pub is_default: bool,
    /// How well it matched.
    pub grade: Match,
    /// The component's place in its manifest.
    place: usize,
}

impl<'a, T: Component> Resolved<'a, T> {
    /// Lower is better.
    pub(super) fn rank(&self) -> impl Ord + use<'a, T> {
        let application = &T::as_ref(self.info).application;
        let merit = (self.priority, self.is_default, self.grade, application.system);
        (Reverse(merit), &*application.package, self.place)
    }
}

pub(super) struct Entry<T> {
    pub info: Arc<T>,
    pub filters: Vec<IntentFilter>,
    /// With the application's state and the settings taken into account.
    pub enabled: bool,
    place: usize,
}

impl<T: Component> Entry<T> {
    fn component(&self) -> &ComponentInfo {
        T::as_ref(&self.info)
    }

    /// The best that any filter makes of an implicit intent.
    fn best_match(&self, intent: &Intent) -> Option<Resolved<'_, T>> {
        let matches = usable(&self.filters).filter_map(|filter| {
            let grade = filter.matches(intent).ok()?;
            Some((self.priority(filter), filter.has_category(category::DEFAULT), grade))
        });
        matches
            .max()
            .map(|(priority, is_default, grade)| self.resolved(priority, is_default, grade))
    }

    /// An installed app may offer a home screen, but not put it ahead of the system's.
    fn priority(&self, filter: &IntentFilter) -> i32 {
        let capped = !self.component().application.system && filter.has_category(category::HOME);
        if capped { filter.priority().min(0) } else { filter.priority() }
    }

    fn resolved(&self, priority: i32, is_default: bool, grade: Match) -> Resolved<'_, T> {
        Resolved { info: &self.info, priority, is_default, grade, place: self.place }
    }

    /// Where the index lists it. A key may come more than once.
    fn keys(&self) -> impl Iterator<Item = (Facet, &str)> {
        let listed = usable(&self.filters).flat_map(|filter| {
            (filter.actions().map(|action| (Facet::Action, action)))
                .chain(filter.categories().map(|category| (Facet::Category, category)))
                .chain(filter.schemes().map(|scheme| (Facet::Scheme, scheme)))
                .chain(filter.types().map(|mime_type| (Facet::BaseType, base_type(mime_type))))
        });
        listed.chain([(Facet::Package, self.component().name.package())])
    }
}

/// As on Android, a manifest's filter counts only if it has an action.
fn usable(filters: &[IntentFilter]) -> impl Iterator<Item = &IntentFilter> {
    filters.iter().filter(|filter| filter.actions().len() != 0)
}

fn base_type(mime_type: &str) -> &str {
    mime_type.split_once('/').map_or(mime_type, |(base, _)| base)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Facet {
    Package,
    Action,
    Category,
    Scheme,
    BaseType,
}

pub struct Table<T> {
    entries: HashMap<ComponentName, Entry<T>>,
    /// For each [`Facet`], the components that list a text, each once.
    index: [HashMap<Arc<str>, Vec<ComponentName>>; 5],
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { entries: HashMap::default(), index: Default::default() }
    }
}

impl<T: Component> Table<T> {
    pub(super) fn add(
        &mut self,
        components: Vec<Declared<T>>,
        application: &Arc<ApplicationInfo>,
        settings: &Settings,
    ) {
        for (place, Declared { mut info, filters, .. }) in components.into_iter().enumerate() {
            info.as_mut().application = application.clone();
            let (name, enabled) = (info.as_ref().name.clone(), settings.enables(info.as_ref()));
            let entry = Entry { info: Arc::new(info), filters, enabled, place };
            for (facet, key) in entry.keys() {
                let index = &mut self.index[facet as usize];
                match index.get_mut(key) {
                    Some(names) if names.last() == Some(&name) => {}
                    Some(names) => names.push(name.clone()),
                    None => drop(index.insert(key.into(), [name.clone()].into())),
                }
            }
            self.entries.insert(name, entry);
        }
    }

    pub(super) fn remove(&mut self, package: &str) {
        let names = self.index[Facet::Package as usize].remove(package).unwrap_or_default();
        let entries: Vec<_> = names.iter().filter_map(|name| self.entries.remove(name)).collect();
        for (facet, key) in entries.iter().flat_map(Entry::keys).collect::<HashSet<_>>() {
            let index = &mut self.index[facet as usize];
            let Some(names) = index.get_mut(key) else { continue };
            names.retain(|name| name.package() != package);
            if names.is_empty() {
                index.remove(key);
            }
        }
    }

    pub(super) fn apply(&mut self, package: &str, settings: &Settings) {
        for name in self.index[Facet::Package as usize].get(package).into_iter().flatten() {
            if let Some(entry) = self.entries.get_mut(name) {
                entry.enabled = settings.enables(entry.component());
            }
        }
    }

    pub(super) fn get(&self, name: &ComponentName) -> Option<&Entry<T>> {
        self.entries.get(name)
    }

    pub(super) fn of_package(&self, package: &str) -> impl Iterator<Item = &Entry<T>> + use<'_, T> {
        self.listed(Facet::Package, package).iter().filter_map(|name| self.get(name))
    }

    /// What `intent` could reach, in no order.
    pub(super) fn matches<'a>(
        &'a self,
        caller: Uid,
        intent: &Intent,
    ) -> impl Iterator<Item = Resolved<'a, T>> {
        let [first, second] = self.candidates(intent);
        let entries = first.iter().filter_map(|name| self.get(name));
        // A component that is in both lists is found through the first.
        let others = second.iter().filter_map(|name| self.get(name)).filter(|entry| {
            let wanted = intent.mime_type().map(|it| (Facet::BaseType, base_type(it)));
            !entry.keys().any(|key| Some(key) == wanted)
        });
        entries.chain(others).filter(|entry| entry.enabled).filter_map(move |entry| {
            if intent.component().is_some() {
                return Some(entry.resolved(0, false, Match::Empty));
            }
            let component = entry.component();
            let visible = component.exported || caller == component.uid() || caller.is_privileged();
            let wanted = intent.package().is_none_or(|it| it == component.name.package());
            (visible && wanted).then(|| entry.best_match(intent))?
        })
    }

    /// Each part of an intent names lists that hold every match. These are the shortest. As on
    /// Android, an intent needs an action, a scheme, a definite type or a package to find anything.
    fn candidates(&self, intent: &Intent) -> [&[ComponentName]; 2] {
        if let Some(name) = intent.component() {
            let known = self.entries.get_key_value(name);
            return [known.map_or(&[], |(name, _)| slice::from_ref(name)), &[]];
        }
        let base = intent.mime_type().map(base_type).filter(|&base| base != "*");
        // Filters with a type and no scheme take these schemes too.
        let scheme = intent.scheme().filter(|&scheme| {
            intent.mime_type().is_none() || !matches!(scheme, "" | "content" | "file")
        });
        if intent.action().or(scheme).or(base).or(intent.package()).is_none() {
            return [&[], &[]];
        }
        let one = |facet, key| [self.listed(facet, key), &[]];
        let by_type =
            |base| [self.listed(Facet::BaseType, base), self.listed(Facet::BaseType, "*")];
        let choices = [
            intent.package().map(|package| one(Facet::Package, package)),
            intent.action().map(|action| one(Facet::Action, action)),
            scheme.map(|scheme| one(Facet::Scheme, scheme)),
            base.map(by_type),
        ];
        let by_category = intent.categories().map(|category| one(Facet::Category, category));
        let choices = choices.into_iter().flatten().chain(by_category);
        choices.min_by_key(|[first, second]| first.len() + second.len()).unwrap_or_default()
    }

    fn listed(&self, facet: Facet, key: &str) -> &[ComponentName] {
        self.index[facet as usize].get(key).map_or(&[], Vec::as_slice)
    }
}
