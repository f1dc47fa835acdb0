//! What an install holds, and where.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::configuration::Configuration;
use crate::libraries::{LIBRARIES, Library, SharedNames};
use crate::system;

pub const VERSION: &str = env!("CARGO_PKG_VERSION");

pub struct Header {
    /// As written in an `#include`.
    pub path: String,
    pub text: String,
}

pub struct Install {
    pub checkout: PathBuf,
    pub prefix: PathBuf,
    pub configuration: Configuration,
    pub headers: Vec<Header>,
    pub libraries: Vec<&'static Library>,
}

impl Install {
    pub fn plan(prefix: &Path, configuration: Configuration) -> Result<Self> {
        let checkout = system::checkout()?;
        let include = checkout.join("include");
        let (mut libraries, left_out): (Vec<_>, Vec<_>) =
            LIBRARIES.iter().partition(|library| library.is_enabled(&configuration));
        let mut headers = Vec::new();
        for path in system::files_below(&include)? {
            let lacks_mpi = path.contains("_mpi_") && !configuration.has("mpi");
            if !lacks_mpi && !left_out.iter().any(|library| library.owns(&path)) {
                headers.push(Header { text: system::read(&include.join(&path))?, path });
            }
        }
        libraries.retain(|library| headers.iter().any(|header| library.owns(&header.path)));
        Ok(Self {
            checkout,
            prefix: std::path::absolute(prefix)?,
            configuration,
            headers,
            libraries,
        })
    }

    pub fn libdir(&self) -> PathBuf {
        self.prefix.join(&self.configuration.libdir)
    }

    /// A folder for intermediate files, kept between runs with the same features.
    pub fn workshop(&self, name: &str) -> Result<PathBuf> {
        let features = self.configuration.features.join("-");
        let folder = system::target()?.join("xtask").join(format!("{name}-{features}"));
        fs::create_dir_all(&folder)?;
        Ok(folder)
    }

    pub fn shared_library(&self, built: &Path, names: &SharedNames) -> Result<()> {
        system::copy(built, &self.libdir().join(&names.file))?;
        if names.file == names.link {
            return Ok(());
        }
        system::link(&names.file, &self.libdir().join(&names.soname))?;
        system::link(&names.soname, &self.libdir().join(&names.link))
    }
}
