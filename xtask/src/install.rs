//! Builds the library and lays out a prefix as SUNDIALS does. CMake runs this too.

use std::path::PathBuf;

use anyhow::Result;

use crate::configuration::Configuration;
use crate::layout::{Install, VERSION};
use crate::libraries::SharedNames;
use crate::system::{self, run, tool};
use crate::{description, filters, fortran};

impl Install {
    /// Writes all that needs no compiler: the headers, and the files by which others find them.
    pub fn describe(&self) -> Result<()> {
        for header in &self.headers {
            system::update(&self.prefix.join("include").join(&header.path), &header.text)?;
        }
        description::install(self)
    }

    pub fn complete(&self) -> Result<()> {
        self.describe()?;
        let names = SharedNames::new("gnomon", VERSION);
        let built = self.compile(&names)?;
        if self.configuration.shared {
            self.shared_library(&built.join(&names.link), &names)?;
            filters::install(self, &names)?;
        }
        if self.configuration.archives {
            system::copy(&built.join("libgnomon.a"), &self.libdir().join("libgnomon.a"))?;
            for library in &self.libraries {
                let archive = format!("libsundials_{}.a", library.name);
                system::link("libgnomon.a", &self.libdir().join(archive))?;
            }
        }
        self.configuration.moddir.iter().try_for_each(|moddir| fortran::install(self, moddir))
    }

    /// Runs cargo, and gives the folder of its results.
    fn compile(&self, names: &SharedNames) -> Result<PathBuf> {
        let Configuration { profile, features, shared, archives, .. } = &self.configuration;
        let kinds = [shared.then_some("cdylib"), archives.then_some("staticlib")];
        let kinds: Vec<_> = kinds.into_iter().flatten().collect();
        run(tool("CARGO", "cargo")
            .current_dir(&self.checkout)
            .args(["rustc", "--lib", "--package", "gnomon", "--profile", profile])
            .args(["--no-default-features", "--features", &features.join(",")])
            .args(["--crate-type", &kinds.join(","), "--"])
            .arg(format!("-Clink-arg=-Wl,-soname,{}", names.soname)))?;
        Ok(system::target()?.join(if profile == "dev" { "debug" } else { profile }))
    }
}
