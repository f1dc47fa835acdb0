//! Compiles a C program against an installed Gnomon or SUNDIALS.

use std::env::consts::ARCH;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::system::{self, tool};

/// What a program may need besides its package. The linker drops those that it does not.
const HELPERS: [&str; 6] = [
    "nvecmanyvector",
    "nvecopenmp",
    "sunlinsollapackdense",
    "sunlinsollapackband",
    "sunlinsolklu",
    "core",
];

pub struct Prefix {
    include: PathBuf,
    pub libdir: PathBuf,
    /// The text of `sundials_config.h`.
    configuration: String,
}

impl Prefix {
    pub fn open(root: &Path) -> Result<Self> {
        let root = std::path::absolute(root)?;
        let include = root.join("include");
        let configuration = system::read(&include.join("sundials/sundials_config.h"))?;
        let folders =
            ["lib", "lib64", &format!("lib/{ARCH}-linux-gnu")].map(|name| root.join(name));
        let libdir = folders.into_iter().find(|folder| folder.join("libsundials_core.so").exists());
        let libdir = libdir
            .with_context(|| format!("{} has no shared libraries of SUNDIALS 7", root.display()))?;
        Ok(Self { include, libdir, configuration })
    }

    /// The value of a macro in `sundials_config.h`.
    pub fn setting(&self, name: &str) -> Option<&str> {
        let start = format!("#define {name} ");
        let value = self.configuration.lines().find_map(|line| line.strip_prefix(&start));
        value.map(|value| value.trim().trim_matches('"'))
    }

    /// The program finds these libraries by itself, unless `LD_LIBRARY_PATH` offers others.
    pub fn compiler(&self, source: &Path, packages: &[&str], program: &Path) -> Command {
        let mut compiler = match self.setting("SUNDIALS_MPI_ENABLED") {
            Some("1") => tool("MPICC", "mpicc"),
            _ => tool("CC", "cc"),
        };
        let libraries = packages.iter().chain(HELPERS.iter().filter(|name| self.has_library(name)));
        compiler.args(["-O3", "-march=native", "-I"]).args([&self.include, source]);
        compiler
            .arg("-I")
            .arg(std::env::var("KLU_INCLUDE_DIR").unwrap_or("/usr/include/suitesparse".into()));
        compiler.arg("-o").arg(program).arg("-L").arg(&self.libdir);
        compiler.args(["-Wl,--as-needed,--enable-new-dtags,-rpath", "-Xlinker"]).arg(&self.libdir);
        compiler.args(libraries.map(|name| format!("-lsundials_{name}"))).arg("-lm");
        compiler
    }

    pub fn has_library(&self, name: &str) -> bool {
        self.libdir.join(format!("libsundials_{name}.so")).exists()
    }
}
