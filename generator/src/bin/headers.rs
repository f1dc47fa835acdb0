//! `cargo xtask generate [--check]`: rewrites the generated files of a checkout.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use gnomon_generator::{headers, reader};

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let check = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [] => false,
        ["--check"] => true,
        _ => bail!("usage: cargo xtask generate [--check]"),
    };
    let mut complaints = Vec::new();
    let interface = reader::read(Path::new("."), &mut complaints)?;
    let changed = synchronize(Path::new("include"), headers::write(&interface)?, check)?;
    if check {
        complaints.extend(changed.iter().map(|file| format!("{} is stale", file.display())));
    }
    ensure!(complaints.is_empty(), "\n{}", complaints.join("\n"));
    Ok(())
}

/// Makes the generated files below a folder be these, and lists those that differed.
fn synchronize(folder: &Path, files: Vec<(String, String)>, dry: bool) -> Result<Vec<PathBuf>> {
    let mut old = BTreeMap::new();
    generated_below(folder, &mut old)?;
    let mut changed = Vec::new();
    for (path, text) in files {
        let path = folder.join(path);
        if old.remove(&path).is_none_or(|old| old != text) {
            if !dry {
                fs::create_dir_all(path.parent().unwrap_or(folder))?;
                fs::write(&path, text)?;
            }
            changed.push(path);
        }
    }
    if !dry {
        old.keys().try_for_each(fs::remove_file)?;
    }
    changed.extend(old.into_keys());
    Ok(changed)
}

fn generated_below(folder: &Path, found: &mut BTreeMap<PathBuf, String>) -> Result<()> {
    for entry in fs::read_dir(folder).into_iter().flatten() {
        let path = entry?.path();
        if path.is_dir() {
            generated_below(&path, found)?;
        } else if let Ok(text) = fs::read_to_string(&path)
            && text.lines().next().is_some_and(|line| line.ends_with(headers::NOTICE))
        {
            found.insert(path, text);
        }
    }
    Ok(())
}
