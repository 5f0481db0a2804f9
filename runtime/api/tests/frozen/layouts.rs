//! The facts in a Rust file. They are read from the source, so that no field can be overlooked: the
//! order and the types of a `#[repr(C)]` struct's fields are its layout on every machine.

use crate::Facts;
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::visit_mut::VisitMut;
use syn::{Attribute, ImplItem, Item, ItemStruct, Macro};

/// Types with a `repr`, the numbers that newtypes name, and what the macros put into parcels. In a
/// file that `is_abi`, all constants and aliases count too.
pub fn facts(source: &str, is_abi: bool) -> Facts {
    let mut file = syn::parse_file(source).unwrap();
    Anonymous.visit_file_mut(&mut file);
    let mut facts = Facts::new();
    for item in &file.items {
        match item {
            // What is private elsewhere has its `repr` for speed, and crosses no table.
            Item::Struct(it) if !is_abi && !matches!(it.vis, syn::Visibility::Public(_)) => {}
            Item::Struct(it) if let Some(repr) = repr(&it.attrs) => layout(it, repr, &mut facts),
            Item::Enum(it) if let Some(repr) = repr(&it.attrs) => {
                facts.insert(it.ident.to_string(), repr);
                for (place, variant) in it.variants.iter().enumerate() {
                    let number = variant.discriminant.as_ref().map(|(_, number)| text(number));
                    let number = number.unwrap_or(format!("variant {place}"));
                    facts.insert(format!("{}::{}", it.ident, variant.ident), number);
                }
            }
            Item::Type(it) if is_abi => _ = facts.insert(it.ident.to_string(), text(&it.ty)),
            Item::Const(it) if is_abi => _ = facts.insert(it.ident.to_string(), text(&it.expr)),
            Item::Impl(block) => {
                for item in &block.items {
                    if let ImplItem::Const(it) = item
                        && matches!(it.vis, syn::Visibility::Public(_))
                        && (is_abi || text(&it.expr).starts_with("Self("))
                    {
                        let subject = format!("{}::{}", text(&block.self_ty), it.ident);
                        facts.insert(subject, text(&it.expr));
                    }
                }
            }
            Item::Macro(it) => encoding(&it.mac, &mut facts),
            _ => {}
        }
    }
    facts
}

fn repr(attributes: &[Attribute]) -> Option<String> {
    attributes.iter().find(|it| it.path().is_ident("repr")).map(|it| text(&it.meta))
}

/// Only a table that starts with its size can grow.
fn layout(item: &ItemStruct, repr: String, facts: &mut Facts) {
    let (name, fields) = (&item.ident, &item.fields);
    let grows = fields.iter().next().is_some_and(|first| text(&first.ident) == "size");
    let count = if grows { "growing".into() } else { format!("{} fields", fields.len()) };
    facts.insert(name.to_string(), format!("{repr}, {count}"));
    for (place, (field, member)) in fields.iter().zip(fields.members()).enumerate() {
        facts
            .insert(format!("{name}.{place:02}"), format!("{}: {}", text(member), text(&field.ty)));
    }
}

fn encoding(call: &Macro, facts: &mut Facts) {
    let tokens: Vec<_> = call.tokens.clone().into_iter().collect();
    match (text(&call.path).as_str(), &tokens[..]) {
        ("record", [name, TokenTree::Group(fields)]) => {
            for (place, field) in list(fields.stream()).into_iter().enumerate() {
                facts.insert(format!("record {name}.{place:02}"), field);
            }
        }
        ("tagged", [name, ..]) => {
            for entry in list(call.tokens.clone()) {
                if let Some((tag, variant)) = entry.split_once("=>") {
                    facts.insert(format!("tagged {name}.{tag:0>2}"), variant.into());
                }
            }
        }
        ("codes", _) => {
            for entry in list(call.tokens.clone()) {
                let (error, code) = entry.split_once('=').unwrap();
                facts.insert(format!("code {error}"), code.into());
            }
        }
        ("bitflags" | "bitflags::bitflags", _) => flags(&tokens, facts),
        _ => {}
    }
}

/// Each `struct NAME: TYPE { const FLAG = BITS; ... }`.
fn flags(tokens: &[TokenTree], facts: &mut Facts) {
    for window in tokens.windows(4) {
        let [TokenTree::Ident(name), TokenTree::Punct(_), _, TokenTree::Group(body)] = window
        else {
            continue;
        };
        let Ok(block) = syn::parse_str::<syn::ItemImpl>(&as_constants(name, body)) else {
            continue;
        };
        for item in block.items {
            if let ImplItem::Const(flag) = item {
                facts.insert(format!("{name}::{}", flag.ident), text(flag.expr));
            }
        }
    }
}

/// The body of a `bitflags!` struct is that of an `impl`, but for the types.
fn as_constants(name: &proc_macro2::Ident, body: &proc_macro2::Group) -> String {
    let typed = body.stream().into_iter().map(|token| match token {
        TokenTree::Punct(it) if it.as_char() == '=' => ": Self =".into(),
        TokenTree::Punct(it) => it.to_string(),
        other => format!(" {other} "),
    });
    format!("impl {name} {{ {} }}", String::from_iter(typed))
}

/// What stands between the commas.
fn list(tokens: TokenStream) -> Vec<String> {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let entries = tokens.split(|it| matches!(it, TokenTree::Punct(it) if it.as_char() == ','));
    let entries = entries.filter(|entry| !entry.is_empty());
    entries.map(|entry| text(TokenStream::from_iter(entry.to_vec()))).collect()
}

/// With a space only between words, and no comma at the end of a list.
fn text(tokens: impl ToTokens) -> String {
    let is_word = |c: char| c.is_alphanumeric() || c == '_' || c == '"';
    let mut text = String::new();
    for token in tokens.to_token_stream().to_string().split_whitespace() {
        if text.ends_with(is_word) && token.starts_with(is_word) {
            text.push(' ');
        }
        text += token;
    }
    text.replace(",)", ")")
}

/// Takes the names out of the parameters of function pointers.
struct Anonymous;

impl VisitMut for Anonymous {
    fn visit_bare_fn_arg_mut(&mut self, parameter: &mut syn::BareFnArg) {
        parameter.name = None;
        self.visit_type_mut(&mut parameter.ty);
    }
}
