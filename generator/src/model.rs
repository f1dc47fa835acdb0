//! The C interface, as the Rust declares it. Headers and Fortran modules are written from this.

use std::path::PathBuf;

/// All the generated headers.
pub struct Interface {
    pub headers: Vec<Header>,
    /// The values of `SUNErrCode`, which their header lists by a macro of its own.
    pub error_codes: Vec<Declaration>,
}

pub struct Header {
    /// As written in an `#include`.
    pub path: String,
    /// The first paragraph of the module's documentation.
    pub summary: String,
    /// Raw C that goes before the declarations.
    pub before: String,
    /// Raw C that goes after them.
    pub after: String,
    pub declarations: Vec<Declaration>,
}

#[derive(Clone)]
pub struct Declaration {
    pub name: String,
    pub summary: String,
    /// Cargo features that must be on (`true`) or off for it to exist.
    pub conditions: Vec<(String, bool)>,
    pub kind: Kind,
    /// Where the Rust item is defined, and what it is called there.
    pub file: PathBuf,
    pub rust_name: String,
}

#[derive(Clone)]
pub enum Kind {
    /// A number, as C spells it.
    Constant(String),
    Enum(Vec<Enumerator>),
    Typedef(Type),
    Struct(Vec<Variable>),
    Function(Signature),
}

#[derive(Clone)]
pub struct Enumerator {
    pub name: String,
    pub summary: String,
    pub value: i64,
}

/// A field or a parameter. A callback's parameter may have an empty name.
#[derive(Clone, PartialEq)]
pub struct Variable {
    pub name: String,
    pub summary: String,
    pub of: Type,
}

#[derive(Clone, PartialEq)]
pub struct Signature {
    pub parameters: Vec<Variable>,
    pub variadic: bool,
    pub result: Type,
}

#[derive(Clone, PartialEq)]
pub enum Type {
    Void,
    /// One that no generated header declares: `c_int`, `usize`, `sunrealtype`, `FILE`.
    Basic(String),
    /// A typedef or an enum of the interface.
    Named(String),
    /// A struct, by its tag.
    Struct(String),
    Pointer {
        to: Box<Type>,
        constant: bool,
    },
    Array(Box<Type>, i64),
    Callback(Box<Signature>),
}

impl Type {
    pub fn pointer(to: Type) -> Self {
        Self::Pointer { to: Box::new(to), constant: false }
    }

    pub fn constant_pointer(to: Type) -> Self {
        Self::Pointer { to: Box::new(to), constant: true }
    }

    /// Calls `visit` on this type, and then on those that it is made of.
    pub fn walk(&mut self, visit: &mut impl FnMut(&mut Type)) {
        visit(self);
        match self {
            Self::Pointer { to: part, .. } | Self::Array(part, _) => part.walk(visit),
            Self::Callback(signature) => signature.walk(visit),
            _ => {}
        }
    }
}

impl Signature {
    fn walk(&mut self, visit: &mut impl FnMut(&mut Type)) {
        self.parameters.iter_mut().for_each(|parameter| parameter.of.walk(visit));
        self.result.walk(visit);
    }
}

impl Kind {
    /// Calls `visit` on every type that the declaration mentions.
    pub fn walk(&mut self, visit: &mut impl FnMut(&mut Type)) {
        match self {
            Self::Constant(_) | Self::Enum(_) => {}
            Self::Typedef(of) => of.walk(visit),
            Self::Struct(fields) => fields.iter_mut().for_each(|field| field.of.walk(visit)),
            Self::Function(signature) => signature.walk(visit),
        }
    }
}

impl Header {
    /// The headers that its raw C includes.
    pub fn includes(&self) -> impl Iterator<Item = &str> {
        let operands = self.before.lines().filter_map(|line| line.strip_prefix("#include"));
        operands.map(|operand| operand.trim().trim_matches(['<', '>', '"']))
    }
}

impl Interface {
    pub fn header(&self, path: &str) -> Option<&Header> {
        self.headers.iter().find(|header| header.path == path)
    }

    pub fn declarations(&self) -> impl Iterator<Item = &Declaration> {
        self.headers.iter().flat_map(|header| &header.declarations)
    }
}
