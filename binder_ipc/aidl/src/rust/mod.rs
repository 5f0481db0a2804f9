//! A checked program as Rust source.

mod data;
mod interface;
mod layout;
mod names;
mod types;
mod values;
mod writer;

use std::collections::{BTreeMap, HashSet};

use self::layout::{Layout, ModulePath};
pub use self::names::is_path;
use self::writer::{Writer, emit};
use crate::model::{ItemId, Kind, Program};

/// Which of these would fire depends on the names, comments and values that the input chose.
const ALLOWED_LINTS: &str = "#[allow(clippy::all, clippy::pedantic, rustdoc::all)]
    #[allow(dead_code, missing_docs, non_camel_case_types, unused_imports)]";

/// What an item adds to a module.
#[derive(Clone, Copy)]
enum Piece {
    Definition(ItemId),
    /// They go in the module that is named after the item.
    Constants(ItemId),
}

pub fn generate(program: &Program, binder: &str, mappings: &BTreeMap<String, String>) -> String {
    let layout = Layout::new(program, mappings);
    let with_default = values::items_with_default(program);
    let prelude = names::absolute(binder) + "::aidl::prelude";
    let mut out = Writer::new(prelude, layout.type_names());
    header(&mut out, &layout);

    let mut modules: BTreeMap<&ModulePath, Vec<Piece>> = BTreeMap::new();
    for (id, place) in layout.places() {
        modules.entry(&place.module).or_default().push(Piece::Definition(id));
        if !place.constants.is_empty() || !place.transactions.is_empty() {
            modules.entry(&place.inner).or_default().push(Piece::Constants(id));
        }
    }
    // Sorted paths visit the tree of modules depth first.
    let mut open: &[String] = &[];
    for (module, pieces) in modules {
        enter(&mut out, open, module);
        open = module;
        out.import_prelude();
        let scope = Scope {
            program,
            layout: &layout,
            with_default: &with_default,
            module,
            parameters: &[],
        };
        pieces.into_iter().for_each(|piece| scope.piece(&mut out, piece));
    }
    enter(&mut out, open, &[]);
    if let Some(module) = layout.unnamed_package() {
        emit!(out, "\n#[allow(unused_imports)]\npub use self::{module}::*;");
    }
    out.finish()
}

fn header(out: &mut Writer, layout: &Layout) {
    out.lines("// Generated from AIDL by Morula's compiler. Do not edit.");
    if layout.to_supply().next().is_some() {
        out.lines("//\n// The module that includes this must define or import:");
    }
    for (aidl_name, rust_name) in layout.to_supply() {
        emit!(out, "//   {rust_name}, for {aidl_name}");
    }
}

/// Closes and opens modules to get from one to another.
fn enter(out: &mut Writer, from: &[String], to: &[String]) {
    let shared = layout::shared_prefix(from, to);
    from[shared..].iter().for_each(|_| out.lines("}"));
    for (depth, name) in to.iter().enumerate().skip(shared) {
        out.gap();
        if depth == 0 {
            out.lines(ALLOWED_LINTS);
        }
        emit!(out, "pub mod {name} {{");
    }
}

/// The place in the output that is being written.
#[derive(Clone, Copy)]
struct Scope<'a> {
    program: &'a Program,
    layout: &'a Layout,
    with_default: &'a HashSet<ItemId>,
    module: &'a [String],
    /// The type parameters of the item being defined.
    parameters: &'a [String],
}

impl Scope<'_> {
    fn piece(self, out: &mut Writer, piece: Piece) {
        match piece {
            Piece::Definition(id) => self.definition(out, id),
            Piece::Constants(id) => self.constants(out, id),
        }
    }

    fn definition(self, out: &mut Writer, id: ItemId) {
        let item = &self.program[id];
        let scope = Self { parameters: &self.layout[id].parameters, ..self };
        out.gap();
        out.doc(&item.doc);
        match &item.kind {
            Kind::Interface { descriptor, methods } => {
                scope.interface(out, id, descriptor, methods)
            }
            Kind::Parcelable(fields) => scope.parcelable(out, id, fields),
            Kind::Union(fields) => scope.union(out, id, fields),
            Kind::Enum { backing, enumerators } => {
                scope.enumeration(out, id, *backing, enumerators)
            }
            Kind::Declared { .. } => {
                let (name, generics) = (&self.layout[id].name, scope.generics(""));
                let target = self.layout.outside_path(self.module, &item.name);
                emit!(out, "pub type {name}{generics} = {target}{generics};");
            }
        }
    }

    fn constants(self, out: &mut Writer, id: ItemId) {
        let (item, place) = (&self.program[id], &self.layout[id]);
        for (constant, name) in item.constants.iter().zip(&place.constants) {
            let (ty, value) =
                (self.borrowed(&constant.ty), self.literal(&constant.value, &constant.ty));
            out.gap();
            out.doc(&constant.doc);
            emit!(out, "pub const {name}: {ty} = {value};");
        }
        if let Kind::Interface { methods, .. } = &item.kind {
            out.gap();
            for (method, name) in methods.iter().zip(&place.transactions) {
                emit!(out, "pub const {name}: u32 = $FIRST_CALL + {};", method.code);
            }
        }
    }

    /// `<T: bounds, U: bounds>`, or nothing.
    fn generics(self, bounds: &str) -> String {
        angle_brackets(self.parameters.iter().map(|name| format!("{name}{bounds}")))
    }
}

fn angle_brackets(items: impl Iterator<Item = String>) -> String {
    let list = commas(items);
    if list.is_empty() { list } else { format!("<{list}>") }
}

fn commas(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}
