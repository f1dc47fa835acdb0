//! What the generator reads from attributes.

use syn::ext::IdentExt;
use syn::punctuated::Punctuated;
use syn::{Attribute, Expr, ExprLit, Ident, Lit, Meta, Token};

fn string(expression: &Expr) -> Option<String> {
    match expression {
        Expr::Lit(ExprLit { lit: Lit::Str(text), .. }) => Some(text.value()),
        _ => None,
    }
}

fn arguments(meta: &Meta) -> Vec<Meta> {
    let parser = Punctuated::<Meta, Token![,]>::parse_terminated;
    let parsed = meta.require_list().and_then(|list| list.parse_args_with(parser));
    parsed.map(|list| list.into_iter().collect()).unwrap_or_default()
}

fn inside<'a>(attributes: &'a [Attribute], name: &'a str) -> impl Iterator<Item = Meta> + 'a {
    let named = attributes.iter().filter(move |attribute| attribute.path().is_ident(name));
    named.flat_map(|attribute| arguments(&attribute.meta))
}

fn value_of(meta: &Meta, key: &str) -> Option<String> {
    let pair = meta.require_name_value().ok().filter(|pair| pair.path.is_ident(key))?;
    string(&pair.value)
}

/// Whether there is a `#[name(word)]`.
pub fn has(attributes: &[Attribute], name: &str, word: &str) -> bool {
    inside(attributes, name).any(|meta| meta.path().is_ident(word))
}

/// The file given by `#[path]`.
pub fn module_file(attributes: &[Attribute]) -> Option<String> {
    attributes.iter().find_map(|attribute| value_of(&attribute.meta, "path"))
}

/// The name in C: the `#[doc(alias)]`, or else the Rust name.
pub fn c_name(attributes: &[Attribute], name: &Ident) -> String {
    let alias = inside(attributes, "doc").find_map(|meta| value_of(&meta, "alias"));
    alias.unwrap_or_else(|| name.unraw().to_string())
}

fn documentation(attributes: &[Attribute]) -> Vec<String> {
    let comments = attributes.iter().filter_map(|attribute| value_of(&attribute.meta, "doc"));
    let unindented = |line: &str| line.strip_prefix(' ').unwrap_or(line).to_owned();
    comments.flat_map(|comment| comment.split('\n').map(unindented).collect::<Vec<_>>()).collect()
}

/// The first paragraph of the documentation, without rustdoc's links.
pub fn summary(attributes: &[Attribute]) -> String {
    let lines = documentation(attributes).into_iter();
    let paragraph = lines.take_while(|line| !line.trim().is_empty() && !line.starts_with("```"));
    paragraph.collect::<Vec<_>>().join("\n").replace("[`", "`").replace("`]", "`")
}

/// The content of the documentation's blocks that are fenced as `c <place>`.
pub fn raw_c(attributes: &[Attribute], place: &str) -> String {
    let (mut text, mut within) = (String::new(), false);
    for line in documentation(attributes) {
        if let Some(label) = line.strip_prefix("```") {
            within = label.trim() == format!("c {place}");
        } else if within {
            text += &line;
            text.push('\n');
        }
    }
    text
}

/// The features that change the ABI, as `#[cfg]` requires them. Packages do not count: a header
/// is installed only with its package.
pub fn conditions(attributes: &[Attribute]) -> Vec<(String, bool)> {
    inside(attributes, "cfg").flat_map(|meta| required(&meta, true)).collect()
}

fn required(predicate: &Meta, wanted: bool) -> Vec<(String, bool)> {
    if let Some(feature) = value_of(predicate, "feature") {
        let counts = matches!(feature.as_str(), "mpi" | "klu" | "index32");
        return counts.then_some((feature, wanted)).into_iter().collect();
    }
    let wanted = match predicate.path().get_ident().map(Ident::to_string).as_deref() {
        Some("not") => !wanted,
        Some("all") if wanted => true,
        _ => return Vec::new(),
    };
    arguments(predicate).iter().flat_map(|part| required(part, wanted)).collect()
}
