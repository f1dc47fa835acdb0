//! Generates and compiles the Fortran modules, and links them into SUNDIALS' Fortran libraries.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::layout::Install;
use crate::libraries::Library;
use crate::system::{self, output, run, tool};

/// The modules that others use, in the order in which they compile.
const FOUNDATIONS: [&str; 2] = ["fsundials_core_mod", "farkode_mod"];

struct Module {
    name: String,
    /// One of the headers that it stands for.
    header: String,
}

struct Build<'a> {
    install: &'a Install,
    workshop: PathBuf,
}

pub fn install(install: &Install, moddir: &str) -> Result<()> {
    let build = Build { install, workshop: install.workshop("fortran")? };
    let modules = build.generate()?;
    let support = build.compile_support()?;
    let (first, rest): (Vec<_>, Vec<_>) =
        modules.iter().partition(|module| FOUNDATIONS.contains(&module.name.as_str()));
    let publish = |module: &str| {
        let file = format!("{module}.mod");
        system::copy(&build.workshop.join(&file), &install.prefix.join(moddir).join(&file))
    };
    // Compilers other than gfortran also read the modules that a module uses.
    publish("gnomon_conversions")?;
    let compile = |module: &&Module| {
        build.compile(&build.workshop.join(format!("{}.f90", module.name)))?;
        publish(&module.name)
    };
    first.iter().try_for_each(compile)?;
    system::in_parallel(&rest, compile)?;

    let link = |library: &&Library| {
        let held = modules.iter().filter(|module| library.holds(&module.header));
        let mut objects: Vec<_> = held.map(|module| build.object(&module.name)).collect();
        objects.extend(support.iter().filter(|_| library.name == "core").cloned());
        build.link(library, &objects)
    };
    let (core, others) = install.libraries.split_at(1);
    core.iter().try_for_each(link)?;
    system::in_parallel(others, link)
}

impl Build<'_> {
    /// Writes the sources, and lists the modules whose headers are installed.
    fn generate(&self) -> Result<Vec<Module>> {
        let listing = output(
            tool("CARGO", "cargo")
                .current_dir(&self.install.checkout)
                .args(["run", "--quiet", "--manifest-path", "generator/Cargo.toml"])
                .args(["--no-default-features", "--bin", "fortran", "--"])
                .arg(&self.workshop)
                .args(&self.install.configuration.features),
        )?;
        let pairs = listing.lines().filter_map(|line| line.split_once(' '));
        let pairs = pairs.filter(|(_, path)| self.install.headers.iter().any(|h| h.path == *path));
        Ok(pairs
            .map(|(name, header)| Module { name: name.into(), header: header.into() })
            .collect())
    }

    fn compile_support(&self) -> Result<[PathBuf; 2]> {
        let sources = self.install.checkout.join("fortran");
        // Another compiler cannot read the old modules.
        let compiler = output(self.compiler().arg("--version"))?;
        if system::update(&self.workshop.join("compiler"), compiler)? {
            _ = fs::remove_file(self.object("gnomon_conversions"));
        }
        self.compile(&sources.join("gnomon_conversions.F90"))?;
        let mut c = if self.has_mpi() { tool("MPICC", "mpicc") } else { tool("CC", "cc") };
        c.args(["-O1", "-fPIC", "-I"]).arg(self.install.prefix.join("include"));
        run(c
            .arg("-c")
            .arg(sources.join("communicators.c"))
            .arg("-o")
            .arg(self.object("communicators")))?;
        Ok([self.object("gnomon_conversions"), self.object("communicators")])
    }

    /// Compiles a module, unless its object is newer than its source and than those that it uses.
    fn compile(&self, source: &Path) -> Result<()> {
        let name = source.file_stem().unwrap_or_default().to_string_lossy();
        let date = |file: &Path| fs::metadata(file).and_then(|data| data.modified()).ok();
        let earlier = ["gnomon_conversions"].into_iter().chain(FOUNDATIONS);
        let inputs = earlier.take_while(|other| *other != name).map(|other| self.object(other));
        let built = date(&self.object(&name));
        if inputs.chain([source.to_owned()]).all(|input| date(&input) < built) {
            return Ok(());
        }
        run(self
            .compiler()
            .args(["-c", "-O1", "-fPIC"])
            .arg(format!("-DSUNDIALS_MPI_ENABLED={}", u8::from(self.has_mpi())))
            .arg(source))
    }

    fn link(&self, library: &Library, objects: &[PathBuf]) -> Result<()> {
        let (names, libdir) = (library.fortran_names(), self.install.libdir());
        let built = self.workshop.join(&names.link);
        if self.install.configuration.shared {
            let needs = library.fortran_dependencies();
            run(self
                .compiler()
                .args(["-shared", "-o"])
                .arg(&built)
                .args(objects)
                .arg(format!("-Wl,-soname,{},-rpath,$ORIGIN,--no-as-needed", names.soname))
                .args(needs.iter().map(|name| libdir.join(format!("libsundials_{name}.so"))))
                .arg("-Wl,--as-needed"))?;
            self.install.shared_library(&built, &names)?;
        }
        if self.install.configuration.archives {
            let archive = built.with_extension("a");
            _ = fs::remove_file(&archive);
            run(tool("AR", "ar").arg("rcs").arg(&archive).args(objects))?;
            system::copy(&archive, &libdir.join(&names.link).with_extension("a"))?;
        }
        Ok(())
    }

    /// It leaves its objects and modules in the workshop.
    fn compiler(&self) -> Command {
        let mut compiler =
            if self.has_mpi() { tool("MPIFC", "mpif90") } else { tool("FC", "gfortran") };
        compiler.current_dir(&self.workshop);
        compiler
    }

    fn has_mpi(&self) -> bool {
        self.install.configuration.has("mpi")
    }

    fn object(&self, name: &str) -> PathBuf {
        self.workshop.join(format!("{name}.o"))
    }
}
