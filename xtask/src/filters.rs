//! SUNDIALS' shared libraries, as ELF filters over the one implementation.
//!
//! A filter has the original's soname and a placeholder for each of its functions. The linker sees
//! the placeholders, so a program records the same dependencies as with SUNDIALS; the loader takes
//! every function from `libgnomon` instead.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::Result;

use crate::layout::{Header, Install};
use crate::libraries::{Library, SharedNames};
use crate::system::{self, output, run, tool};

pub fn install(install: &Install, implementation: &SharedNames) -> Result<()> {
    let exported = exported_functions(&install.libdir().join(&implementation.file))?;
    let workshop = install.workshop("filters")?;
    let make = |library: &&Library| {
        let names = library.shared_names();
        // A placeholder without a function behind it would run, so list only what is there.
        let held = install.headers.iter().filter(|header| library.holds(&header.path));
        let functions = held.flat_map(declared_functions).filter(|name| exported.contains(*name));
        let loads_lapack = install.configuration.loads_lapack && names.soname.contains("lapack");
        let extra = loads_lapack.then_some("-llapack");
        // The source names the extra library, so that a change of it makes the filter anew.
        let source = placeholders(functions.collect(), implementation)
            + &extra.map(|flag| format!("/* {flag} */\n")).unwrap_or_default();
        let filter = workshop.join(&names.link);
        if system::update(&filter.with_extension("c"), source)? {
            _ = std::fs::remove_file(&filter);
        }
        if !filter.exists() {
            link(library, &names, implementation, &filter, extra)?;
        }
        install.shared_library(&filter, &names)
    };
    (0..3).try_for_each(|depth| {
        let level = install.libraries.iter().filter(|l| l.dependencies().count() == depth);
        system::in_parallel(&level.copied().collect::<Vec<_>>(), make)
    })
}

fn exported_functions(library: &Path) -> Result<BTreeSet<String>> {
    let listing = output(tool("NM", "nm").args(["--dynamic", "--defined-only"]).arg(library))?;
    Ok(listing.lines().filter_map(|line| line.split(' ').next_back()).map(String::from).collect())
}

/// The generator starts each prototype on a line of its own, with `SUNDIALS_EXPORT`.
fn declared_functions(header: &Header) -> impl Iterator<Item = &str> {
    header.text.split("\nSUNDIALS_EXPORT").skip(1).filter_map(|prototype| {
        let (start, _) = prototype.split_once('(')?;
        start.rsplit([' ', '*', '\n']).next()
    })
}

fn placeholders(functions: BTreeSet<&str>, implementation: &SharedNames) -> String {
    let bodies =
        functions.iter().map(|name| format!("void {name}(void) {{ __builtin_trap(); }}\n"));
    format!("/* Stands for {}. */\n{}", implementation.soname, bodies.collect::<String>())
}

fn link(
    library: &Library,
    names: &SharedNames,
    implementation: &SharedNames,
    filter: &Path,
    extra: Option<&str>,
) -> Result<()> {
    let neighbour = |name| filter.with_file_name(format!("libsundials_{name}.so"));
    run(tool("CC", "cc")
        .args(["-shared", "-fPIC", "-nostdlib", "-fno-asynchronous-unwind-tables", "-o"])
        .args([filter, &filter.with_extension("c")])
        .arg(format!("-Wl,-soname,{},--filter={}", names.soname, implementation.soname))
        .arg("-Wl,-rpath,$ORIGIN,--no-as-needed")
        .args(library.dependencies().map(neighbour))
        .args(extra))
}
