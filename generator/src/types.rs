//! Rewrites Rust types as the C types that they stand for.

use std::collections::HashMap;

use anyhow::{Context, Result, bail};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::{FnArg, GenericArgument, Generics, Pat, PathArguments, ReturnType};

use crate::model::{Signature, Type, Variable};
use crate::source::{Entry, Meaning, ModuleId, Source, segments};
use crate::{attributes, constants};

/// Types that C knows by these names without a generated declaration.
pub const WRITTEN: &[&str] = &[
    "sunrealtype",
    "sunindextype",
    "sunbooleantype",
    "SUNComm",
    "MPI_Comm",
    "FILE",
    "sun_klu_symbolic",
    "sun_klu_numeric",
    "sun_klu_common",
];

/// The C names of the items that headers declare, by the address of their entry.
pub type Names = HashMap<*const Entry, String>;

/// Where a type is written.
#[derive(Clone)]
pub struct Scope<'a> {
    source: &'a Source,
    names: &'a Names,
    module: ModuleId,
    /// What the generic parameters stand for; `None` where that has no C form.
    parameters: HashMap<String, Option<Type>>,
}

impl<'a> Scope<'a> {
    pub fn new(source: &'a Source, names: &'a Names, module: ModuleId) -> Self {
        Self { source, names, module, parameters: HashMap::new() }
    }

    pub fn lower(&self, rust: &syn::Type) -> Result<Type> {
        match rust {
            syn::Type::Paren(inner) => self.lower(&inner.elem),
            syn::Type::Never(_) => Ok(Type::Void),
            syn::Type::Tuple(tuple) if tuple.elems.is_empty() => Ok(Type::Void),
            syn::Type::Ptr(to) => self.pointer(&to.elem, to.mutability.is_none()),
            syn::Type::Reference(to) => self.pointer(&to.elem, to.mutability.is_none()),
            syn::Type::Array(array) => {
                let length = constants::integer(self.source, self.module, &array.len);
                let length = length.context("an array's length is unknown")?;
                Ok(Type::Array(Box::new(self.lower(&array.elem)?), length))
            }
            syn::Type::BareFn(function) if function.abi.is_some() => {
                let inputs = function.inputs.iter();
                let inputs = inputs.map(|input| (input.name.as_ref().map(|n| &n.0), &input.ty));
                Ok(Type::Callback(Box::new(self.signature(inputs, &function.output)?)))
            }
            syn::Type::Path(path) => self.path(&path.path),
            _ => bail!("`{}` has no C form", rust.to_token_stream()),
        }
    }

    pub fn export(&self, function: &syn::Signature) -> Result<Signature> {
        let inputs = function.inputs.iter().filter_map(|input| match input {
            FnArg::Typed(typed) => match &*typed.pat {
                Pat::Ident(pattern) => Some((Some(&pattern.ident), &*typed.ty)),
                _ => Some((None, &*typed.ty)),
            },
            FnArg::Receiver(_) => None,
        });
        self.signature(inputs, &function.output)
    }

    fn signature<'b>(
        &self,
        inputs: impl Iterator<Item = (Option<&'b syn::Ident>, &'b syn::Type)>,
        output: &ReturnType,
    ) -> Result<Signature> {
        let parameter = |(name, of): (Option<&syn::Ident>, _)| {
            let name = name.map(|name| name.unraw().to_string()).unwrap_or_default();
            let name = name.trim_start_matches('_').to_owned();
            let of = match self.lower(of)? {
                Type::Pointer { to, .. } if matches!(*to, Type::Array(..)) => *to,
                of => of,
            };
            Ok(Variable { name, summary: String::new(), of })
        };
        let result = match output {
            ReturnType::Default => Type::Void,
            ReturnType::Type(_, of) => self.lower(of)?,
        };
        Ok(Signature {
            parameters: inputs.map(parameter).collect::<Result<_>>()?,
            variadic: false,
            result,
        })
    }

    /// A shared pointer to a `Cell` can be written through.
    fn pointer(&self, to: &syn::Type, shared: bool) -> Result<Type> {
        let is_cell = matches!(to, syn::Type::Path(to)
            if to.path.segments.last().is_some_and(|last| last.ident == "Cell"));
        Ok(Type::Pointer { to: Box::new(self.lower(to)?), constant: shared && !is_cell })
    }

    fn path(&self, path: &syn::Path) -> Result<Type> {
        let full = segments(path);
        let (name, arguments) = (&full[full.len() - 1], type_arguments(path));
        if let Some(bound) = self.parameters.get(name) {
            return bound
                .clone()
                .with_context(|| format!("what `{name}` stands for has no C form"));
        }
        if WRITTEN.contains(&name.as_str()) {
            return Ok(Type::Basic(name.clone()));
        }
        let inner = || self.lower(arguments.first().context("a type argument is missing")?);
        let found = self.source.resolve(self.module, &full);
        let entry = found.into_iter().find(|entry| entry.as_module().is_none());
        let is_ours = |entry: &Entry| {
            self.source.modules[entry.module].file.to_string_lossy().contains("src/runtime")
        };
        if entry.is_none_or(is_ours)
            && let Some(known) = well_known(name, inner)?
        {
            return Ok(known);
        }
        self.defined(entry.with_context(|| format!("`{name}` has no C form"))?, &arguments)
    }

    fn defined(&self, entry: &Entry, arguments: &[&syn::Type]) -> Result<Type> {
        let declared = self.names.get(&std::ptr::from_ref(entry)).cloned();
        match (&entry.meaning, declared) {
            (Meaning::Type(_) | Meaning::Enum(_), Some(name)) => Ok(Type::Named(name)),
            (Meaning::Enum(_), None) => bail!("no header declares the enum `{}`", entry.name),
            (Meaning::Type(alias), None) => {
                self.inside(entry, &alias.generics, arguments).lower(&alias.ty)
            }
            (Meaning::Struct(wrapper), _)
                if attributes::has(&wrapper.attrs, "repr", "transparent") =>
            {
                let scope = self.inside(entry, &wrapper.generics, arguments);
                let mut fields = wrapper.fields.iter().map(|field| scope.lower(&field.ty));
                fields
                    .find(Result::is_ok)
                    .with_context(|| format!("`{}` has no C form", entry.name))?
            }
            (Meaning::Struct(definition), name) => {
                let own_name = || attributes::c_name(&definition.attrs, &definition.ident);
                Ok(Type::Struct(name.unwrap_or_else(own_name)))
            }
            _ => bail!("`{}` is no type", entry.name),
        }
    }

    /// The scope of a generic definition, given its arguments.
    fn inside(&self, entry: &Entry, generics: &Generics, arguments: &[&syn::Type]) -> Self {
        let names = generics.type_params().map(|parameter| parameter.ident.to_string());
        let parameters = names.zip(arguments.iter().map(|argument| self.lower(argument).ok()));
        Self { module: entry.module, parameters: parameters.collect(), ..*self }
    }
}

fn type_arguments(path: &syn::Path) -> Vec<&syn::Type> {
    let Some(PathArguments::AngleBracketed(list)) = path.segments.last().map(|s| &s.arguments)
    else {
        return Vec::new();
    };
    let types = list.args.iter().filter_map(|argument| match argument {
        GenericArgument::Type(of) => Some(of),
        _ => None,
    });
    types.collect()
}

/// The standard library's types and the argument types of `runtime`.
fn well_known(name: &str, inner: impl Fn() -> Result<Type>) -> Result<Option<Type>> {
    let basic = |name: &str| Type::Basic(name.into());
    Ok(Some(match name {
        "Option" | "Cell" | "UnsafeCell" | "ManuallyDrop" | "MaybeUninit" | "Op" => inner()?,
        "Handle" | "Out" | "Array" | "NonNull" => Type::pointer(inner()?),
        "ConstArray" => Type::constant_pointer(inner()?),
        "Mem" | "Opaque" => Type::pointer(Type::Void),
        "Text" => Type::constant_pointer(basic("c_char")),
        "TextMut" => Type::pointer(basic("c_char")),
        "File" => Type::pointer(basic("FILE")),
        "c_void" => Type::Void,
        "f64" | "c_double" => basic("sunrealtype"),
        "Index" => basic("sunindextype"),
        "i32" => basic("c_int"),
        "size_t" => basic("usize"),
        "usize" | "i64" | "u64" | "u32" | "u8" | "c_char" | "c_int" | "c_uint" | "c_long"
        | "c_ulong" | "c_longlong" => basic(name),
        _ => return Ok(None),
    }))
}
