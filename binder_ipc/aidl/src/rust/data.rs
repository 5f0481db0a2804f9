//! Parcelables, unions and enums.

use super::names::{Case, distinct};
use super::values::{enumerator_names, string};
use super::writer::{Writer, emit};
use super::{Scope, commas, types};
use crate::model::{Constant, Field, ItemId, Primitive, Type};

const DERIVES: &str = "#[derive(Clone, Debug, PartialEq)]";

impl Scope<'_> {
    pub(super) fn parcelable(self, out: &mut Writer, id: ItemId, fields: &[Field]) {
        let names = distinct(fields.iter().map(|field| &field.name), Case::Snake);
        let members = || fields.iter().zip(&names);
        let marker = self.marker(fields);
        let construct = |out: &mut Writer, value: &dyn Fn(&Field) -> String| {
            members().for_each(|(field, name)| emit!(out, "{name}: {},", value(field)));
            marker.iter().for_each(|_| out.lines("_parameters: $PhantomData,"));
        };

        emit!(out, "{DERIVES}\npub struct {} {{", self.this(id));
        for (field, name) in members() {
            out.doc(&field.doc);
            emit!(out, "pub {name}: {},", self.owned(&field.ty));
        }
        marker.iter().for_each(|marker| emit!(out, "pub _parameters: {marker},"));
        out.lines("}");

        self.impl_default(out, id, |out| {
            out.lines("Self {");
            construct(out, &|field| self.initial(field).unwrap_or_default());
            out.lines("}");
        });
        let write = |out: &mut Writer| {
            out.lines("_parcel.write_sized(|_parcel| {");
            names.iter().for_each(|name| emit!(out, "_parcel.write(&self.{name})?;"));
            out.lines("$Ok(())\n})");
        };
        self.impl_parcelable(out, id, write, |out| {
            out.lines("_reader.read_sized(|_reader| $Ok(Self {");
            construct(out, &|field| match self.initial(field) {
                Some(initial) => format!("_reader.read_field(|| {initial})?"),
                None => "_reader.read()?".to_owned(),
            });
            out.lines("}))");
        });
    }

    pub(super) fn union(self, out: &mut Writer, id: ItemId, fields: &[Field]) {
        let names = distinct(fields.iter().map(|field| &field.name), Case::Variant);
        let marker = self.marker(fields);
        let match_self = |out: &mut Writer, arm: &dyn Fn(usize, &str) -> String| {
            out.lines("match self {");
            names.iter().enumerate().for_each(|(tag, name)| out.lines(&arm(tag, name)));
            marker
                .iter()
                .for_each(|_| out.lines("Self::_Parameters(never, _) => match *never {},"));
            out.lines("}");
        };

        emit!(out, "{DERIVES}\npub enum {} {{", self.this(id));
        for (field, name) in fields.iter().zip(&names) {
            out.doc(&field.doc);
            emit!(out, "{name}({}),", self.owned(&field.ty));
        }
        marker.iter().for_each(|marker| emit!(out, "_Parameters($Infallible, {marker}),"));
        out.lines("}");

        let tag = self.layout.path(self.module, self.program.tag_of(id));
        emit!(out, "\nimpl{} {} {{", self.generics(""), self.this(id));
        emit!(out, "/// Which field it holds.\npub fn tag(&self) -> {tag} {{");
        match_self(out, &|index, name| format!("Self::{name}(_) => {tag}({index}),"));
        out.lines("}\n}");

        self.impl_default(out, id, |out| {
            emit!(out, "Self::{}({})", names[0], self.initial(&fields[0]).unwrap_or_default());
        });
        let write = |out: &mut Writer| {
            out.lines("_parcel.write_i32(Self::tag(self).0.into());");
            match_self(out, &|_, name| format!("Self::{name}(value) => _parcel.write(value),"));
        };
        self.impl_parcelable(out, id, write, |out| {
            out.lines("match _reader.read_i32()? {");
            for (tag, name) in names.iter().enumerate() {
                emit!(out, "{tag} => _reader.read().map(Self::{name}),");
            }
            out.lines("_ => $Err($Error::BadValue),\n}");
        });
    }

    /// A newtype and not a Rust enum, because a newer peer may send a value that has no name here.
    pub(super) fn enumeration(
        self,
        out: &mut Writer,
        id: ItemId,
        backing: Primitive,
        enumerators: &[Constant],
    ) {
        let (this, backing) = (self.this(id), types::primitive(backing));
        let names = enumerator_names(enumerators);
        out.lines("#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]");
        emit!(out, "pub struct {this}(pub {backing});\n\nimpl {this} {{");
        for (Constant { doc, value, ty, .. }, name) in enumerators.iter().zip(&names) {
            out.doc(doc);
            emit!(out, "pub const {name}: Self = Self({});", self.literal(value, ty));
        }
        emit!(out, "}}\n\nimpl_enum!({this}({backing}): {});", names.join(", "));
    }

    fn this(self, id: ItemId) -> String {
        self.layout[id].name.clone() + &self.generics("")
    }

    /// Rust wants every type parameter used. This uses those that no field is sure to.
    fn marker(self, fields: &[Field]) -> Option<String> {
        let parts =
            fields.iter().flat_map(|field| field.ty.parts(|ty| !matches!(ty, Type::Item(..))));
        let used: Vec<&Type> = parts.collect();
        let all = self.parameters.iter().enumerate();
        let unused = commas(
            all.filter(|(index, _)| !used.contains(&&Type::Parameter(*index)))
                .map(|(_, name)| name.clone()),
        );
        (!unused.is_empty()).then(|| format!("$PhantomData<({unused},)>"))
    }

    fn impl_default(self, out: &mut Writer, id: ItemId, body: impl FnOnce(&mut Writer)) {
        if self.with_default.contains(&id) {
            emit!(out, "\nimpl{} $Default for {} {{", self.generics(""), self.this(id));
            out.lines("fn default() -> Self {");
            body(out);
            out.lines("}\n}");
        }
    }

    fn impl_parcelable(
        self,
        out: &mut Writer,
        id: ItemId,
        write: impl FnOnce(&mut Writer),
        read: impl FnOnce(&mut Writer),
    ) {
        let (this, generics) = (self.this(id), self.generics(": $Serialize + $Deserialize"));
        emit!(out, "\nimpl{generics} $Parcelable for {this} {{");
        out.lines("fn write_to(&self, _parcel: &mut $Parcel) -> $Result<(), $Error> {");
        write(out);
        out.lines("}\n\nfn read_from(_reader: &mut $Reader<'_>) -> $Result<Self, $Error> {");
        read(out);
        out.lines("}\n}");
        emit!(out, "\nimpl{generics} $Structured for {this} {{");
        emit!(out, "const NAME: &'static str = {};\n}}", string(&self.program[id].name));
        match generics.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')) {
            Some(parameters) => emit!(out, "\nimpl_parcelable!([{parameters}] {this});"),
            None => emit!(out, "\nimpl_parcelable!({this});"),
        }
    }
}
