//! Tokens to a syntax tree, by recursive descent.

mod declaration;
mod expression;
mod literal;

use crate::error::{Cause, Fault, Result};
use crate::lexer::{Kind, Token, tokenize};
use crate::source::FileId;
use crate::syntax::{Annotation, Annotations, File, Name, Type};

/// How deep declarations, types, names and expressions may nest. It bounds the stack of every pass.
const MAX_NESTING: usize = 64;

pub fn parse(file: FileId, source: &str) -> Result<File> {
    Parser { tokens: &tokenize(file, source)?, depth: 0, mentions: Vec::new() }.file()
}

struct Parser<'a> {
    /// What is left. Never empty, as the end token is not consumed.
    tokens: &'a [Token<'a>],
    depth: usize,
    mentions: Vec<String>,
}

impl<'a> Parser<'a> {
    fn file(mut self) -> Result<File> {
        let package = if self.eat("package") { self.header_name()?.text } else { String::new() };
        let mut imports = Vec::new();
        while self.eat("import") {
            imports.push(self.header_name()?);
        }
        let mut declarations = Vec::new();
        while declarations.is_empty() || self.peek().kind != Kind::End {
            let preamble = self.preamble()?;
            declarations.push(self.declaration(preamble)?);
            while self.eat(";") {}
        }
        Ok(File { package, imports, declarations, mentions: self.mentions })
    }

    fn header_name(&mut self) -> Result<Name> {
        let name = self.dotted_name()?;
        self.expect(";")?;
        Ok(name)
    }

    /// A type, to which the `annotations` that came earlier apply as well.
    fn ty(&mut self, mut annotations: Annotations) -> Result<Type> {
        self.annotations(&mut annotations)?;
        if self.peek().kind != Kind::Word {
            return Err(self.expected("a type"));
        }
        let name = self.dotted_name()?;
        self.mentions.push(name.text.clone());
        let arguments = self.optional_list("<", ">", |p| p.ty(Annotations::default()))?;
        let mut dimensions = Vec::new();
        while self.eat("[") {
            self.check_depth(dimensions.len())?;
            dimensions.push(if self.at("]") { None } else { Some(self.expression()?) });
            self.expect("]")?;
        }
        Ok(Type { name, annotations, arguments, dimensions })
    }

    fn annotations(&mut self, into: &mut Annotations) -> Result<()> {
        while self.eat("@") {
            let name = self.dotted_name()?.text;
            let arguments = self.optional_list("(", ")", |p| {
                let mut key = "value".to_owned();
                if p.peek_second().text == "=" {
                    key = p.name()?.text;
                    p.advance();
                }
                Ok((key, p.expression()?))
            })?;
            into.0.push(Annotation { name, arguments });
        }
        Ok(())
    }

    fn name(&mut self) -> Result<Name> {
        if self.peek().kind != Kind::Word {
            return Err(self.expected("a name"));
        }
        let token = self.advance();
        Ok(Name { text: token.text.to_owned(), at: token.at })
    }

    fn dotted_name(&mut self) -> Result<Name> {
        let mut name = self.name()?;
        while self.eat(".") {
            self.check_depth(name.text.matches('.').count())?;
            name.text = format!("{}.{}", name.text, self.name()?.text);
        }
        Ok(name)
    }

    /// Items between `open` and `close`, with commas between them and perhaps after the last.
    fn list<T>(
        &mut self,
        open: &str,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.expect(open)?;
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(self.nested(&mut item)?);
            if !self.at(close) && !self.eat(",") {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }

    fn optional_list<T>(
        &mut self,
        open: &str,
        close: &str,
        item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        if self.at(open) { self.list(open, close, item) } else { Ok(Vec::new()) }
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.check_depth(self.depth)?;
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    fn check_depth(&self, depth: usize) -> Result<()> {
        if depth >= MAX_NESTING {
            return Err(self.peek().at.fault(Cause::TooDeep(MAX_NESTING)));
        }
        Ok(())
    }

    fn peek(&self) -> Token<'a> {
        self.tokens[0]
    }

    fn peek_second(&self) -> Token<'a> {
        *self.tokens.get(1).unwrap_or(&self.tokens[0])
    }

    fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        if token.kind != Kind::End {
            self.tokens = &self.tokens[1..];
        }
        token
    }

    /// Whether the symbol or keyword `text` comes next. A word before a dot is no keyword.
    fn at(&self, text: &str) -> bool {
        let token = self.peek();
        token.text == text && (token.kind != Kind::Word || self.peek_second().text != ".")
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn expected(&self, expected: &str) -> Fault {
        let token = self.peek();
        let found = match token.kind {
            Kind::End => "the end of the file".to_owned(),
            Kind::String => "a string".to_owned(),
            Kind::Char => "a character literal".to_owned(),
            Kind::Word | Kind::Number | Kind::Symbol => format!("`{}`", token.text),
        };
        token.at.fault(Cause::Expected { expected: expected.to_owned(), found })
    }
}
