//! Holds the source to `docs/architecture.md`.

use std::fs;
use std::path::{Path, PathBuf};

const PACKAGES: [&str; 4] = ["arkode", "cvode", "ida", "kinsol"];

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// From the bottom up, as `lib.rs` lists them.
fn layers() -> Vec<String> {
    let list = fs::read_to_string(source().join("lib.rs")).unwrap();
    list.lines()
        .filter_map(|line| Some(line.strip_prefix("pub mod ")?.strip_suffix(';')?.into()))
        .collect()
}

/// The Rust files at or below a path, each with its code, less comments and unit tests.
fn code(path: &Path) -> Vec<(PathBuf, String)> {
    if let Ok(entries) = fs::read_dir(path) {
        return entries.flat_map(|entry| code(&entry.unwrap().path())).collect();
    }
    let file = path.with_extension("rs");
    let Some(text) = fs::read_to_string(&file).ok().filter(|_| !file.ends_with("tests.rs")) else {
        return vec![];
    };
    let lines = text.lines().take_while(|line| *line != "mod tests {");
    vec![(
        file,
        lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n"),
    )]
}

#[test]
fn no_layer_reaches_up_and_no_package_uses_another() {
    let layers = layers();
    assert!(layers.len() > 10);
    for (height, layer) in layers.iter().enumerate() {
        let is_sibling = |other: &str| {
            other != layer && PACKAGES.contains(&other) && PACKAGES.contains(&&**layer)
        };
        let barred =
            layers.iter().enumerate().filter(|(at, other)| *at > height || is_sibling(other));
        let files = code(&source().join(layer));
        assert!(!files.is_empty(), "{layer} has no source");
        for (_, other) in barred {
            for (file, text) in &files {
                assert!(
                    !text.contains(&format!("crate::{other}::")),
                    "{} uses {other}",
                    file.display()
                );
            }
        }
    }
}

#[test]
fn the_algorithms_are_safe() {
    for layer in PACKAGES.into_iter().chain(["solving", "adjoint/replay"]) {
        for (file, text) in code(&source().join(layer)) {
            assert!(!text.contains("unsafe "), "{} has unsafe code", file.display());
        }
    }
}
