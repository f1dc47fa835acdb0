//! Finds each header's module under `capi`, and gathers what it declares.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail};

use crate::model::{Declaration, Enumerator, Header, Interface, Kind, Signature, Type, Variable};
use crate::source::{Entry, Meaning, ModuleId, ROOT, Source, is_public};
use crate::types::{Names, Scope, WRITTEN};
use crate::{attributes, constants};

/// An item, as one header shows it.
struct Shown<'a> {
    entry: &'a Entry,
    name: String,
    conditions: Vec<(String, bool)>,
}

/// Reads the crate in a checkout. Declarations with no C form are left out and complained of.
pub fn read(checkout: &Path, complaints: &mut Vec<String>) -> Result<Interface> {
    let source = Source::read(&checkout.join("src/lib.rs"))?;
    let mut modules = Vec::new();
    if let Some(capi) = source.resolve_module(ROOT, &["capi".into()]) {
        for (name, folder) in children(&source, capi) {
            header_modules(&source, folder, name, &mut modules);
        }
    }
    let shown: Vec<_> = modules.iter().map(|(_, module)| gather(&source, *module, &[])).collect();
    let mut names = Names::new();
    for item in shown.iter().flatten() {
        names.entry(item.entry).or_insert(item.name.clone());
    }
    let mut headers = Vec::new();
    for ((path, module), items) in modules.into_iter().zip(shown) {
        let mut header = frame(&source, path, module);
        for item in items {
            match declare(&source, &names, &item) {
                Ok(declaration) => header.declarations.extend(declaration),
                Err(cause) => complaints.push(format!("{}: {}: {cause:#}", header.path, item.name)),
            }
        }
        if !(header.declarations.is_empty() && header.before.is_empty() && header.after.is_empty())
        {
            headers.push(header);
        }
    }
    let codes = source.resolve_module(ROOT, &["runtime".into(), "codes".into()]);
    let codes = gather(&source, codes.context("there is no module runtime::codes")?, &[]);
    let error_codes = codes.iter().filter_map(|code| declare(&source, &names, code).transpose());
    let mut interface = Interface { headers, error_codes: error_codes.collect::<Result<_>>()? };
    prefer_handle_names(&mut interface);
    drop_repeats(&mut interface);
    Ok(interface)
}

fn children(source: &Source, module: ModuleId) -> impl Iterator<Item = (&str, ModuleId)> {
    let entries = source.modules[module].entries.iter();
    entries.filter_map(|entry| Some((entry.name.as_str(), entry.as_module()?)))
}

fn header_modules(
    source: &Source,
    folder: ModuleId,
    path: &str,
    found: &mut Vec<(String, ModuleId)>,
) {
    for (name, module) in children(source, folder) {
        match name {
            "priv" | "private" => header_modules(source, module, &format!("{path}/priv"), found),
            _ => found.push((format!("{path}/{name}.h"), module)),
        }
    }
}

/// A header without its declarations. A `.h` file beside the module is pasted in first.
fn frame(source: &Source, path: String, module: ModuleId) -> Header {
    let module = &source.modules[module];
    let written = fs::read_to_string(module.file.with_extension("h")).unwrap_or_default();
    Header {
        path,
        summary: attributes::summary(&module.attributes),
        before: written + &attributes::raw_c(&module.attributes, "before"),
        after: attributes::raw_c(&module.attributes, "after"),
        declarations: Vec::new(),
    }
}

/// The exports and public items of a module and its children, and those that they re-export.
fn gather<'a>(source: &'a Source, module: ModuleId, outer: &[(String, bool)]) -> Vec<Shown<'a>> {
    let in_capi = source.modules[module].file.components().any(|part| part.as_os_str() == "capi");
    let mut shown = Vec::new();
    for entry in &source.modules[module].entries {
        let conditions = [outer, &attributes::conditions(&entry.attributes)].concat();
        match &entry.meaning {
            Meaning::Module(child) if in_capi => shown.extend(gather(source, *child, &conditions)),
            Meaning::Glob(path) if entry.public => {
                let from = source.resolve_module(module, path);
                shown.extend(from.into_iter().flat_map(|from| gather(source, from, &conditions)));
            }
            Meaning::Import(path) if entry.public => {
                for target in source.resolve(module, path) {
                    let own = attributes::conditions(&target.attributes);
                    shown.extend(show(target, &entry.name, [conditions.clone(), own].concat()));
                }
            }
            Meaning::Export(_) => shown.extend(show(entry, &entry.name, conditions)),
            _ if entry.public => shown.extend(show(entry, &entry.name, conditions)),
            _ => {}
        }
    }
    let mut seen = HashSet::new();
    shown.retain(|item| seen.insert((std::ptr::from_ref(item.entry), item.name.clone())));
    shown
}

fn show<'a>(entry: &'a Entry, name: &str, conditions: Vec<(String, bool)>) -> Option<Shown<'a>> {
    let declarable = match &entry.meaning {
        Meaning::Module(_) | Meaning::Import(_) | Meaning::Glob(_) => false,
        Meaning::Type(alias) => alias.generics.type_params().next().is_none(),
        Meaning::Enum(_) => {
            ["C", "i32"].iter().any(|r| attributes::has(&entry.attributes, "repr", r))
        }
        _ => true,
    };
    let name = attributes::c_name(&entry.attributes, &quote::format_ident!("r#{name}"));
    (declarable && !WRITTEN.contains(&name.as_str())).then_some(Shown { entry, name, conditions })
}

fn declare(source: &Source, names: &Names, item: &Shown) -> Result<Option<Declaration>> {
    let entry = item.entry;
    let scope = Scope::new(source, names, entry.module);
    let mut summary = attributes::summary(&entry.attributes);
    let kind = match &entry.meaning {
        Meaning::Export(_) => Kind::Function(signature(source, names, entry)?),
        Meaning::Alias(target) => {
            if summary.is_empty() {
                let body = aliased(source, entry, target)?;
                summary = match body.meaning {
                    Meaning::Body(_) => attributes::summary(&body.attributes),
                    _ => format!("The same as `{target}`."),
                };
            }
            Kind::Function(signature(source, names, entry)?)
        }
        Meaning::Constant(expression) => {
            let value = constants::evaluate(source, entry.module, expression);
            Kind::Constant(value.context("its value is not a plain number")?.in_c())
        }
        Meaning::Type(alias) => Kind::Typedef(scope.lower(&alias.ty)?),
        Meaning::Enum(definition) => Kind::Enum(enumerators(source, entry.module, definition)?),
        Meaning::Struct(definition) if attributes::has(&definition.attrs, "repr", "C") => {
            match fields(&scope, definition)? {
                fields if fields.is_empty() => return Ok(None),
                fields => Kind::Struct(fields),
            }
        }
        _ => return Ok(None),
    };
    Ok(Some(Declaration {
        name: item.name.clone(),
        summary,
        conditions: item.conditions.clone(),
        kind,
        file: source.modules[entry.module].file.clone(),
        rust_name: entry.name.clone(),
    }))
}

/// Rust cannot define a variadic function, so a naked export jumps to one written in C.
fn signature(source: &Source, names: &Names, entry: &Entry) -> Result<Signature> {
    match &entry.meaning {
        Meaning::Export(function) | Meaning::Body(function) => Ok(Signature {
            variadic: attributes::has(&entry.attributes, "unsafe", "naked"),
            ..Scope::new(source, names, entry.module).export(function)?
        }),
        Meaning::Alias(target) => signature(source, names, aliased(source, entry, target)?),
        _ => bail!("it is no export"),
    }
}

/// What an alias jumps to: a body that its module can name, or else any export.
fn aliased<'a>(source: &'a Source, alias: &Entry, target: &str) -> Result<&'a Entry> {
    let nearby = source.resolve(alias.module, &[target.to_owned()]).into_iter();
    let bodies = nearby.filter(|entry| matches!(entry.meaning, Meaning::Body(_)));
    let exports = source.entries().filter(|entry| {
        entry.name == target && matches!(entry.meaning, Meaning::Export(_) | Meaning::Alias(_))
    });
    bodies.chain(exports).next().with_context(|| format!("`{target}` is no export"))
}

fn enumerators(source: &Source, module: ModuleId, of: &syn::ItemEnum) -> Result<Vec<Enumerator>> {
    let enumerator = |(position, variant): (usize, &syn::Variant)| {
        let name = attributes::c_name(&variant.attrs, &variant.ident);
        let value = constants::enumerator(source, module, of, position);
        let value =
            value.with_context(|| format!("the value of `{name}` is not a plain number"))?;
        Ok(Enumerator { name, summary: attributes::summary(&variant.attrs), value })
    };
    of.variants.iter().enumerate().map(enumerator).collect()
}

/// C sees the fields up to the last public one; those after it are the library's own.
fn fields(scope: &Scope, definition: &syn::ItemStruct) -> Result<Vec<Variable>> {
    let all: Vec<_> = definition.fields.iter().collect();
    let visible = all.iter().rposition(|field| is_public(&field.vis)).map_or(0, |last| last + 1);
    let field = |field: &&syn::Field| {
        let name = field.ident.as_ref().context("its fields have no names")?;
        let of = scope.lower(&field.ty).with_context(|| format!("field `{name}`"))?;
        let summary = attributes::summary(&field.attrs);
        Ok(Variable { name: attributes::c_name(&field.attrs, name), summary, of })
    };
    all[..visible].iter().map(field).collect()
}

/// Says `N_Vector` wherever the Rust has a pointer to its struct under another name.
fn prefer_handle_names(interface: &mut Interface) {
    let pointee = |of: &Type| match of {
        Type::Pointer { to, constant: false } => match &**to {
            Type::Struct(tag) => Some(tag.clone()),
            _ => None,
        },
        _ => None,
    };
    let mut handles = HashMap::new();
    for declaration in interface.declarations() {
        if let Kind::Typedef(of) = &declaration.kind {
            pointee(of).map(|tag| handles.entry(tag).or_insert(declaration.name.clone()));
        }
    }
    for declaration in interface.headers.iter_mut().flat_map(|header| &mut header.declarations) {
        if !matches!(&declaration.kind, Kind::Typedef(of) if pointee(of).is_some()) {
            declaration.kind.walk(&mut |of| {
                if let Some(name) = pointee(of).and_then(|tag| handles.get(&tag)) {
                    *of = Type::Named(name.clone());
                }
            });
        }
    }
}

/// Removes from each header what those that it includes declare.
fn drop_repeats(interface: &mut Interface) {
    for position in 0..interface.headers.len() {
        let header = &interface.headers[position];
        let (mut queue, mut seen) = (vec![header], HashSet::from([header.path.as_str()]));
        let mut known = HashSet::new();
        while let Some(next) = queue.pop() {
            let unseen = next.includes().filter(|path| seen.insert(path));
            for included in unseen.filter_map(|path| interface.header(path)) {
                known.extend(included.declarations.iter().map(|other| other.name.clone()));
                queue.push(included);
            }
        }
        interface.headers[position].declarations.retain(|own| !known.contains(&own.name));
    }
}
