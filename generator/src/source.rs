//! The library's Rust source: its modules, and what each name in them stands for.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::{Attribute, Ident, Item, Token, UseTree, Visibility};

use crate::attributes;

pub type ModuleId = usize;
pub const ROOT: ModuleId = 0;

pub struct Source {
    pub modules: Vec<Module>,
}

pub struct Module {
    pub parent: ModuleId,
    pub file: PathBuf,
    pub attributes: Vec<Attribute>,
    pub entries: Vec<Entry>,
}

pub struct Entry {
    pub module: ModuleId,
    /// Empty for a glob.
    pub name: String,
    pub public: bool,
    pub attributes: Vec<Attribute>,
    pub meaning: Meaning,
}

pub enum Meaning {
    Module(ModuleId),
    Import(Vec<String>),
    Glob(Vec<String>),
    /// A function with `no_mangle`.
    Export(syn::Signature),
    /// A C function that is exported only through `aliases!`.
    Body(syn::Signature),
    /// An export of `aliases!`, with the one that it stands for.
    Alias(String),
    Constant(syn::Expr),
    Type(syn::ItemType),
    Struct(syn::ItemStruct),
    /// Also one of `c_enum!`.
    Enum(syn::ItemEnum),
}

pub fn is_public(visibility: &Visibility) -> bool {
    matches!(visibility, Visibility::Public(_))
}

pub fn segments(path: &syn::Path) -> Vec<String> {
    path.segments.iter().map(|segment| segment.ident.unraw().to_string()).collect()
}

fn parse(file: &Path) -> Result<syn::File> {
    let text = fs::read_to_string(file).with_context(|| format!("cannot read {file:?}"))?;
    syn::parse_file(&text).map_err(|cause| anyhow!("{}: {cause}", file.display()))
}

impl Source {
    pub fn read(root: &Path) -> Result<Self> {
        let mut source = Self { modules: Vec::new() };
        source.add_module(ROOT, root, root.parent().unwrap_or(root), parse(root)?)?;
        Ok(source)
    }

    /// `folder` holds the files of the module's children.
    fn add_module(
        &mut self,
        parent: ModuleId,
        file: &Path,
        folder: &Path,
        content: syn::File,
    ) -> Result<ModuleId> {
        let (id, attributes) = (self.modules.len(), content.attrs);
        self.modules.push(Module { parent, file: file.into(), attributes, entries: Vec::new() });
        for item in content.items {
            self.add_item(id, folder, item).with_context(|| format!("in {}", file.display()))?;
        }
        Ok(id)
    }

    fn add_item(&mut self, module: ModuleId, folder: &Path, item: Item) -> Result<()> {
        let (name, visibility, attributes, meaning) = match item {
            Item::Mod(child) if !attributes::has(&child.attrs, "cfg", "test") => {
                let id = self.add_child(module, folder, &child)?;
                (child.ident, child.vis, child.attrs, Meaning::Module(id))
            }
            Item::Fn(f) if attributes::has(&f.attrs, "unsafe", "no_mangle") => {
                (f.sig.ident.clone(), f.vis, f.attrs, Meaning::Export(f.sig))
            }
            Item::Fn(f) if f.sig.abi.is_some() => {
                (f.sig.ident.clone(), f.vis, f.attrs, Meaning::Body(f.sig))
            }
            Item::Const(c) => (c.ident, c.vis, c.attrs, Meaning::Constant(*c.expr)),
            Item::Type(t) => (t.ident.clone(), t.vis.clone(), t.attrs.clone(), Meaning::Type(t)),
            Item::Enum(e) => (e.ident.clone(), e.vis.clone(), e.attrs.clone(), Meaning::Enum(e)),
            Item::Struct(s) => {
                (s.ident.clone(), s.vis.clone(), s.attrs.clone(), Meaning::Struct(s))
            }
            Item::Use(import) => {
                for (name, meaning) in imports(&import.tree, &[]) {
                    self.add(module, name, is_public(&import.vis), import.attrs.clone(), meaning);
                }
                return Ok(());
            }
            Item::Macro(call) => return self.add_macro(module, folder, &call),
            _ => return Ok(()),
        };
        self.add(module, name.unraw().to_string(), is_public(&visibility), attributes, meaning);
        Ok(())
    }

    fn add(
        &mut self,
        module: ModuleId,
        name: String,
        public: bool,
        attributes: Vec<Attribute>,
        meaning: Meaning,
    ) {
        self.modules[module].entries.push(Entry { module, name, public, attributes, meaning });
    }

    fn add_child(
        &mut self,
        parent: ModuleId,
        folder: &Path,
        child: &syn::ItemMod,
    ) -> Result<usize> {
        let parent_file = self.modules[parent].file.clone();
        let folder = folder.join(child.ident.unraw().to_string());
        if let Some((_, items)) = &child.content {
            let inline =
                syn::File { shebang: None, attrs: child.attrs.clone(), items: items.clone() };
            return self.add_module(parent, &parent_file, &folder, inline);
        }
        let (file, folder) = match attributes::module_file(&child.attrs) {
            Some(path) => {
                let file = parent_file.with_file_name(path);
                (file.clone(), file.with_file_name(""))
            }
            None if folder.join("mod.rs").exists() => (folder.join("mod.rs"), folder),
            None => (folder.with_extension("rs"), folder),
        };
        self.add_module(parent, &file, &folder, parse(&file)?)
    }

    fn add_macro(&mut self, module: ModuleId, folder: &Path, call: &syn::ItemMacro) -> Result<()> {
        match segments(&call.mac.path).last().map(String::as_str) {
            Some("aliases") => {
                for (mut attributes, alias, target) in call.mac.parse_body_with(aliases)? {
                    attributes.extend(call.attrs.iter().cloned());
                    self.add(module, alias.to_string(), true, attributes, Meaning::Alias(target));
                }
            }
            Some("c_enum") => {
                for mut item in call.mac.parse_body::<syn::File>()?.items {
                    if let Item::Enum(definition) = &mut item {
                        definition.attrs.extend(call.attrs.iter().cloned());
                        definition.attrs.push(syn::parse_quote!(#[repr(C)]));
                    }
                    self.add_item(module, folder, item)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.modules.iter().flat_map(|module| &module.entries)
    }

    /// The definitions that a path stands for: none if it leaves the crate, and several if they
    /// differ by `#[cfg]`.
    pub fn resolve(&self, module: ModuleId, path: &[String]) -> Vec<&Entry> {
        self.resolve_within(module, path, &mut HashSet::new())
    }

    pub fn resolve_module(&self, module: ModuleId, path: &[String]) -> Option<ModuleId> {
        self.module_within(module, path, &mut HashSet::new())
    }

    /// `open` holds the look-ups under way, since imports may form cycles.
    fn resolve_within(&self, module: ModuleId, path: &[String], open: &mut Open) -> Vec<&Entry> {
        let Some((name, modules)) = path.split_last() else { return Vec::new() };
        let Some(module) = self.module_within(module, modules, open) else { return Vec::new() };
        if !open.insert((module, name.clone())) {
            return Vec::new();
        }
        let (entries, mut found) = (&self.modules[module].entries, Vec::new());
        for entry in entries.iter().filter(|entry| entry.name == *name) {
            match &entry.meaning {
                Meaning::Import(target) => found.extend(self.resolve_within(module, target, open)),
                _ => found.push(entry),
            }
        }
        if entries.iter().all(|entry| entry.name != *name) {
            for entry in entries {
                if let (Meaning::Glob(from), true) = (&entry.meaning, found.is_empty()) {
                    found =
                        self.resolve_within(module, &[from, &path[modules.len()..]].concat(), open);
                }
            }
        }
        open.remove(&(module, name.clone()));
        found
    }

    fn module_within(&self, start: ModuleId, path: &[String], open: &mut Open) -> Option<ModuleId> {
        path.iter().try_fold(start, |module, name| match name.as_str() {
            "crate" => Some(ROOT),
            "self" => Some(module),
            "super" => Some(self.modules[module].parent),
            _ => {
                let found = self.resolve_within(module, std::slice::from_ref(name), open);
                found.iter().find_map(|entry| entry.as_module())
            }
        })
    }
}

type Open = HashSet<(ModuleId, String)>;

impl Entry {
    pub fn as_module(&self) -> Option<ModuleId> {
        if let Meaning::Module(id) = self.meaning { Some(id) } else { None }
    }
}

fn imports(tree: &UseTree, path: &[String]) -> Vec<(String, Meaning)> {
    let with = |name: &Ident| match name.unraw().to_string() {
        name if name == "self" && !path.is_empty() => path.to_vec(),
        name => [path, &[name]].concat(),
    };
    match tree {
        UseTree::Path(step) => imports(&step.tree, &with(&step.ident)),
        UseTree::Group(group) => group.items.iter().flat_map(|tree| imports(tree, path)).collect(),
        UseTree::Glob(_) => vec![(String::new(), Meaning::Glob(path.to_vec()))],
        UseTree::Rename(item) => {
            vec![(item.rename.to_string(), Meaning::Import(with(&item.ident)))]
        }
        UseTree::Name(item) => {
            let target = with(&item.ident);
            vec![(target.last().cloned().unwrap_or_default(), Meaning::Import(target))]
        }
    }
}

/// Reads `Alias => Target, ...`.
fn aliases(input: ParseStream) -> syn::Result<Vec<(Vec<Attribute>, Ident, String)>> {
    let pair = |input: ParseStream| {
        let (attributes, alias) = (input.call(Attribute::parse_outer)?, input.parse()?);
        input.parse::<Token![=>]>()?;
        Ok((attributes, alias, segments(&input.parse()?).pop().unwrap_or_default()))
    };
    Ok(input.parse_terminated(pair, Token![,])?.into_iter().collect())
}
