//! Compiles the few C files under `src/`, and links the optional libraries.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

fn main() {
    println!("cargo::rerun-if-changed=src");
    println!("cargo::rustc-check-cfg=cfg(mpi_comm_is_pointer)");
    let mut build = cc::Build::new();
    build.std("c99").flag("-fexceptions").flag("-fvisibility=hidden");
    if enabled("klu") {
        use_klu(&mut build);
    }
    if enabled("mpi") {
        use_mpi(&mut build);
    }
    let mut sources = c_sources(Path::new("src"));
    sources.retain(|source| is_wanted(source));
    sources.sort();
    if !sources.is_empty() {
        build.files(sources).compile("gnomon_shims");
    }
}

fn enabled(feature: &str) -> bool {
    env::var_os(format!("CARGO_FEATURE_{}", feature.to_uppercase())).is_some()
}

fn setting(name: &str) -> Option<String> {
    println!("cargo::rerun-if-env-changed={name}");
    env::var(name).ok().filter(|value| !value.is_empty())
}

fn c_sources(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).expect("the sources are readable");
    let paths = entries.map(|entry| entry.expect("the sources are readable").path());
    paths
        .flat_map(|path| if path.is_dir() { c_sources(&path) } else { vec![path] })
        .filter(|path| path.extension().is_some_and(|extension| extension == "c"))
        .collect()
}

/// A file with the word `klu` or `mpi` in its path belongs to that feature.
fn is_wanted(source: &Path) -> bool {
    let path = source.to_string_lossy();
    path.split(['/', '_', '.']).all(|word| !matches!(word, "klu" | "mpi") || enabled(word))
}

fn use_klu(build: &mut cc::Build) {
    build.include(setting("KLU_INCLUDE_DIR").unwrap_or("/usr/include/suitesparse".into()));
    if let Some(folder) = setting("KLU_LIBRARY_DIR") {
        println!("cargo::rustc-link-search=native={folder}");
    }
    println!("cargo::rustc-link-lib=klu");
}

/// Takes the flags from the MPI compiler wrapper; Open MPI and MPICH both answer `-show`.
fn use_mpi(build: &mut cc::Build) {
    let wrapper = setting("MPICC").unwrap_or("mpicc".into());
    let shown = Command::new(&wrapper).arg("-show").output();
    let shown = shown.unwrap_or_else(|cause| panic!("MPI needs `{wrapper}`: {cause}"));
    for flag in String::from_utf8_lossy(&shown.stdout).split_whitespace() {
        match flag.split_at_checked(2) {
            Some(("-I" | "-D", _)) => _ = build.flag(flag),
            Some(("-L", folder)) => println!("cargo::rustc-link-search=native={folder}"),
            Some(("-l", library)) => println!("cargo::rustc-link-lib={library}"),
            _ => {}
        }
    }
    // MPICH's communicator is an `int`, and Open MPI's a pointer.
    let probe = Path::new(&env::var("OUT_DIR").expect("cargo sets it")).join("comm_size.c");
    let test = "#include <mpi.h>\nchar holds[sizeof(MPI_Comm) == sizeof(void*) ? 1 : -1];\n";
    fs::write(&probe, test).expect("the output folder is writable");
    let compiled = build.get_compiler().to_command().arg("-fsyntax-only").arg(probe).output();
    if compiled.is_ok_and(|output| output.status.success()) {
        println!("cargo::rustc-cfg=mpi_comm_is_pointer");
    }
}
