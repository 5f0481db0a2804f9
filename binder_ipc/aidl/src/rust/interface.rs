//! An interface's trait, its proxy and its stub.

use super::Scope;
use super::layout::relative;
use super::names::{Case, distinct};
use super::types::BYTE;
use super::values::{has_default, string, zero};
use super::writer::{Writer, emit};
use crate::model::{Direction, ItemId, Method, Parameter, Type};

/// A method as Rust sees it.
struct Call<'a> {
    method: &'a Method,
    name: String,
    /// The path of its transaction code.
    code: String,
    parameters: Vec<Parameter>,
}

impl Call<'_> {
    fn outputs(&self) -> impl Iterator<Item = &String> {
        self.parameters.iter().filter(|p| p.direction != Direction::In).map(|p| &p.name)
    }
}

impl Scope<'_> {
    pub(super) fn interface(
        self,
        out: &mut Writer,
        id: ItemId,
        descriptor: &str,
        methods: &[Method],
    ) {
        let place = &self.layout[id];
        let this = &place.name;
        let names = distinct(methods.iter().map(|method| &method.name), Case::Snake);
        let calls =
            methods.iter().zip(names).zip(&place.transactions).map(|((method, name), code)| {
                let code = relative(self.module, &place.inner, code);
                Call { method, name, code, parameters: self.parameters_of(method) }
            });
        let calls: Vec<Call> = calls.collect();

        emit!(out, "pub trait {this}: $Send + $Sync {{");
        for call in &calls {
            out.gap();
            out.doc(&call.method.doc);
            emit!(out, "{};", self.signature(call));
        }
        emit!(out, "}}\n\nimpl {this} for $Strong<dyn {this}> {{");
        calls.iter().for_each(|call| self.proxy(out, this, call));
        emit!(
            out,
            "}}

            impl $Interface for dyn {this} {{
                const DESCRIPTOR: $Descriptor = descriptor!({});

                #[inline]
                fn proxy(handle: &$Strong<Self>) -> &Self {{
                    handle
                }}

                fn serve(_service: &Self, _code: u32, _data: &mut $Reader<'_>, _reply: &mut $Parcel) -> $Result<(), $Error> {{
                    match _code {{",
            string(descriptor)
        );
        calls.iter().for_each(|call| self.stub(out, this, call));
        out.lines("_ => $Err($Error::UnknownTransaction),\n}\n}\n}");
    }

    fn parameters_of(self, method: &Method) -> Vec<Parameter> {
        let names = distinct(method.parameters.iter().map(|p| &p.name), Case::Snake);
        let renamed =
            method.parameters.iter().zip(names).map(|(Parameter { direction, ty, .. }, name)| {
                let ty = if *direction == Direction::Out { self.fillable(ty) } else { ty.clone() };
                Parameter { name, direction: *direction, ty }
            });
        renamed.collect()
    }

    /// The stub has to make an `out` value for the service to fill. If it cannot, that is `None`.
    fn fillable(self, ty: &Type) -> Type {
        match ty {
            Type::Array(element) => Type::Array(Box::new(self.fillable(element))),
            Type::FixedArray(element, size) => {
                Type::FixedArray(Box::new(self.fillable(element)), *size)
            }
            _ if has_default(ty, self.with_default) => ty.clone(),
            _ => Type::Nullable(Box::new(ty.clone())),
        }
    }

    fn signature(self, call: &Call) -> String {
        let parameters =
            call.parameters.iter().map(|Parameter { name, direction, ty }| match direction {
                Direction::In => format!(", {name}: {}", self.borrowed(ty)),
                Direction::Out | Direction::InOut => format!(", {name}: &mut {}", self.owned(ty)),
            });
        let result = call.method.result.as_ref().map_or("()".to_owned(), |ty| self.owned(ty));
        format!(
            "fn {}(&self{}) -> $Result<{result}, $Status>",
            call.name,
            parameters.collect::<String>()
        )
    }

    fn proxy(self, out: &mut Writer, this: &str, call: &Call) {
        let code = &call.code;
        out.gap();
        emit!(out, "{} {{\nlet mut _data = $Parcel::new();", self.signature(call));
        emit!(out, "_data.write_interface_token(&<dyn {this} as $Interface>::DESCRIPTOR);");
        for Parameter { name, direction, ty } in &call.parameters {
            match (direction, ty) {
                (Direction::In, _) => emit!(out, "_data.write(&{name})?;"),
                (Direction::InOut, _) => emit!(out, "_data.write(&*{name})?;"),
                (Direction::Out, Type::Array(_)) => emit!(out, "_data.write_len({name}.len());"),
                (Direction::Out, _) if matches!(ty.non_null(), Type::Array(_)) => {
                    emit!(out, "_data.write_out_array({name}.as_deref());");
                }
                (Direction::Out, _) => {}
            }
        }
        if call.method.oneway {
            return emit!(
                out,
                "$Ok($Strong::as_binder(self).transact_oneway({code}, &_data)?)\n}}"
            );
        }
        emit!(out, "let _reply = $Strong::as_binder(self).transact({code}, &_data)?;");
        out.lines("let mut _reply = _reply.reader();\n_reply.read_exception()?;");
        let result = if call.method.result.is_some() { "_result" } else { "()" };
        if call.method.result.is_some() {
            out.lines("let _result = _reply.read()?;");
        }
        call.outputs().for_each(|name| emit!(out, "*{name} = _reply.read()?;"));
        emit!(out, "$Ok({result})\n}}");
    }

    fn stub(self, out: &mut Writer, this: &str, call: &Call) {
        emit!(out, "{} => {{", call.code);
        let arguments = call.parameters.iter().map(|p| format!(", {}", self.receive(out, p)));
        let arguments: String = arguments.collect();
        let invocation = format!("{this}::{}(_service{arguments})", call.name);
        if call.method.oneway {
            return emit!(out, "let _ = {invocation};\n$Ok(())\n}}");
        }
        let result = if call.method.result.is_some() { "_result" } else { "()" };
        emit!(out, "match {invocation} {{\n$Ok({result}) => {{\n_reply.write_no_exception();");
        if call.method.result.is_some() {
            out.lines("_reply.write(&_result)?;");
        }
        call.outputs().for_each(|name| emit!(out, "_reply.write(&{name})?;"));
        out.lines("$Ok(())\n}\n$Err(_status) => _reply.write_exception(&_status),\n}\n}");
    }

    /// Declares a parameter's variable in the stub, and gives the argument for the service.
    fn receive(self, out: &mut Writer, Parameter { name, direction, ty }: &Parameter) -> String {
        let owned = self.owned(ty);
        let value = match (direction, ty) {
            (Direction::In, Type::Array(element)) if **element == BYTE => {
                emit!(out, "let {name} = _data.read_bytes()?;");
                return name.clone();
            }
            (Direction::In, _) => {
                emit!(out, "let {name}: {owned} = _data.read()?;");
                return self.lend(name, ty);
            }
            (Direction::InOut, _) => "_data.read()?".to_owned(),
            (Direction::Out, Type::Array(_)) => {
                "_data.read_out_array()?.ok_or($Error::UnexpectedNull)?".to_owned()
            }
            (Direction::Out, _) if matches!(ty.non_null(), Type::Array(_)) => {
                "_data.read_out_array()?".to_owned()
            }
            (Direction::Out, _) => zero(ty),
        };
        emit!(out, "let mut {name}: {owned} = {value};");
        format!("&mut {name}")
    }
}
