//! Where each item goes in the output, and under which name.
//!
//! A package is a module. So is the inside of a type: `a.IFoo.Bar` is `a::i_foo::Bar`. Paths are
//! relative, so that the output can be included anywhere.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::Index;

use super::names::{Case, Namespace, absolute, distinct};
use crate::model::{Item, ItemId, Kind, Program, Type};
use crate::syntax::last_segment;

pub type ModulePath = Vec<String>;

pub struct Place {
    pub module: ModulePath,
    pub name: String,
    /// The module of its constants and nested types.
    pub inner: ModulePath,
    pub parameters: Vec<String>,
    pub constants: Vec<String>,
    pub transactions: Vec<String>,
    /// Its path, if it is defined elsewhere.
    mapped: Option<String>,
}

pub struct Layout {
    places: Vec<Place>,
    /// The absolute paths of the outside types that have one.
    mapped: HashMap<String, String>,
    /// The names by which the including module has to supply the others.
    to_supply: BTreeMap<String, String>,
    unnamed_package: Option<String>,
}

impl Layout {
    pub fn new(program: &Program, mappings: &BTreeMap<String, String>) -> Self {
        let mut mapped = HashMap::new();
        for (_, item) in program.items() {
            if let Kind::Declared { rust_type: Some(path) } = &item.kind {
                mapped.insert(item.name.clone(), absolute(path));
            }
        }
        mapped.extend(mappings.iter().map(|(name, path)| (name.clone(), absolute(path))));

        let mut modules = Modules::default();
        // Packages go first, so that they keep their names if a type's module wants the same.
        for (_, item) in program.items().filter(|(_, item)| item.parent.is_none()) {
            modules.of(scope_of(&item.name));
        }
        let mut places: Vec<Place> = Vec::new();
        for (_, item) in program.items() {
            let mut place = modules.place(item);
            if !matches!(item.kind, Kind::Declared { .. }) {
                let outer = item.parent.and_then(|parent| places[parent.0].mapped.as_deref());
                let beside_outer = outer.map(|outer| nested_path(outer, &place.name));
                place.mapped = mapped.get(&item.name).cloned().or(beside_outer);
            }
            places.push(place);
        }
        let unnamed = modules.by_scope.get("").map(|path| path[0].clone());
        let mut layout =
            Self { places, mapped, to_supply: BTreeMap::new(), unnamed_package: unnamed };
        layout.name_outside_types(program);
        layout
    }

    fn name_outside_types(&mut self, program: &Program) {
        let mut outside = Vec::new();
        for (id, _) in self.places() {
            let item = &program[id];
            if matches!(item.kind, Kind::Declared { .. }) {
                outside.push(&item.name);
            }
            for ty in item.types().flat_map(|ty| ty.parts(|_| true)) {
                if let Type::Outside(name, _) = ty {
                    outside.push(name);
                }
            }
        }
        let mut namespace = Namespace::default();
        for name in outside.into_iter().filter(|&name| !self.mapped.contains_key(name)) {
            let claim = || namespace.claim(last_segment(name), Case::Type);
            self.to_supply.entry(name.clone()).or_insert_with(claim);
        }
    }

    /// The items to generate code for.
    pub fn places(&self) -> impl Iterator<Item = (ItemId, &Place)> {
        let all = self.places.iter().enumerate().map(|(index, place)| (ItemId(index), place));
        all.filter(|(_, place)| place.mapped.is_none())
    }

    pub fn to_supply(&self) -> impl Iterator<Item = (&String, &String)> {
        self.to_supply.iter()
    }

    /// The module that holds the types of files without a `package` line.
    pub fn unnamed_package(&self) -> Option<&String> {
        let used = |name: &&String| self.places().any(|(_, place)| place.module[0] == **name);
        self.unnamed_package.as_ref().filter(used)
    }

    /// Every name that could hide one of the prelude's.
    pub fn type_names(&self) -> HashSet<String> {
        self.places()
            .flat_map(|(_, place)| place.parameters.iter().chain([&place.name]))
            .cloned()
            .collect()
    }

    pub fn path(&self, from: &[String], id: ItemId) -> String {
        let Place { module, name, mapped, .. } = &self[id];
        mapped.clone().unwrap_or_else(|| relative(from, module, name))
    }

    pub fn outside_path(&self, from: &[String], name: &str) -> String {
        self.mapped.get(name).cloned().unwrap_or_else(|| relative(from, &[], &self.to_supply[name]))
    }
}

impl Index<ItemId> for Layout {
    type Output = Place;

    fn index(&self, id: ItemId) -> &Place {
        &self.places[id.0]
    }
}

#[derive(Default)]
struct Modules {
    /// By the qualified name of a package or a type.
    by_scope: HashMap<String, ModulePath>,
    namespaces: HashMap<ModulePath, Namespace>,
}

impl Modules {
    fn of(&mut self, scope: &str) -> ModulePath {
        if let Some(path) = self.by_scope.get(scope) {
            return path.clone();
        }
        let (parent, name) = match scope.rsplit_once('.') {
            Some((outer, name)) => (self.of(outer), name),
            None if scope.is_empty() => (Vec::new(), "unnamed_package"),
            None => (Vec::new(), scope),
        };
        self.add(scope, parent, name)
    }

    fn add(&mut self, scope: &str, mut path: ModulePath, name: &str) -> ModulePath {
        path.push(self.claim(&path, name, Case::Snake));
        self.by_scope.insert(scope.to_owned(), path.clone());
        path
    }

    fn claim(&mut self, module: &ModulePath, name: &str, case: Case) -> String {
        self.namespaces.entry(module.clone()).or_default().claim(name, case)
    }

    fn place(&mut self, item: &Item) -> Place {
        let (module, simple) = (self.of(scope_of(&item.name)), last_segment(&item.name));
        let known = self.by_scope.get(&item.name).cloned();
        let inner = known.unwrap_or_else(|| self.add(&item.name, module.clone(), simple));
        let name = self.claim(&module, simple, Case::Type);
        let mut constant = |name: &str| self.claim(&inner, name, Case::Constant);
        let constants = item.constants.iter().map(|c| constant(&c.name)).collect();
        let methods = item.methods().iter();
        let transactions = methods.map(|m| constant(&format!("transaction_{}", m.name))).collect();
        let parameters = distinct(item.parameters.iter(), Case::Type);
        Place { module, name, inner, parameters, constants, transactions, mapped: None }
    }
}

fn scope_of(name: &str) -> &str {
    name.rsplit_once('.').map_or("", |(scope, _)| scope)
}

/// Where this compiler puts the type `name` that is nested in the one at the path `outer`.
fn nested_path(outer: &str, name: &str) -> String {
    let (module, outer) = outer.rsplit_once("::").unwrap_or(("", outer));
    format!("{module}::{}::{name}", Case::Snake.apply(outer))
}

pub fn relative(from: &[String], to: &[String], name: &str) -> String {
    let shared = shared_prefix(from, to);
    let down: String = to[shared..].iter().map(|module| format!("{module}::")).collect();
    "super::".repeat(from.len() - shared) + &down + name
}

pub fn shared_prefix(a: &[String], b: &[String]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}
