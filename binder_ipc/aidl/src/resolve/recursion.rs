//! Types that contain themselves: boxed where a null or a union ends the chain, refused elsewhere.

use std::collections::HashSet;
use std::mem;

use super::symbols::Symbols;
use crate::error::{Cause, Result};
use crate::model::{ItemId, Kind, Program, Type};

/// Which parts of a value to look into.
#[derive(Clone, Copy, PartialEq)]
enum Parts {
    /// Those that are not behind a pointer.
    Inline,
    /// Those that no value is without.
    Required,
}

pub fn box_cycles(mut program: Program, symbols: &Symbols) -> Result<Program> {
    for id in symbols.ids() {
        for index in 0..program[id].fields().len() {
            let ty = &program[id].fields()[index].ty;
            if leads_to(&program, ty, id, Parts::Required) {
                let name = &symbols[id].declaration.name;
                return Err(name.at.fault(Cause::Recursive(name.text.clone())));
            }
            if leads_to(&program, ty, id, Parts::Inline)
                && let Kind::Parcelable(fields) | Kind::Union(fields) = &mut program.0[id.0].kind
            {
                box_item(&mut fields[index].ty);
            }
        }
    }
    Ok(program)
}

fn box_item(ty: &mut Type) {
    match ty {
        Type::Nullable(inner) | Type::FixedArray(inner, _) => box_item(inner),
        _ => *ty = Type::Boxed(Box::new(mem::replace(ty, Type::Any))),
    }
}

fn leads_to(program: &Program, from: &Type, goal: ItemId, parts: Parts) -> bool {
    let descend = |ty: &Type| match ty {
        Type::FixedArray(..) => true,
        Type::Boxed(_) => parts == Parts::Required,
        Type::Nullable(_) | Type::Item(..) | Type::Outside(..) => parts == Parts::Inline,
        _ => false,
    };
    let mut seen = HashSet::new();
    let mut pending = from.parts(descend);
    while let Some(ty) = pending.pop() {
        let &Type::Item(id, _) = ty else { continue };
        if parts == Parts::Required && matches!(program[id].kind, Kind::Union(_)) {
            continue;
        }
        if id == goal {
            return true;
        }
        if seen.insert(id) {
            pending.extend(program[id].fields().iter().flat_map(|field| field.ty.parts(descend)));
        }
    }
    false
}
