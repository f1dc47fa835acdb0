//! The choices that decide what an install holds.

use anyhow::{Result, bail};
use pico_args::Arguments;

const PACKAGES: [&str; 4] = ["arkode", "cvode", "ida", "kinsol"];

pub struct Configuration {
    /// The cargo profile.
    pub profile: String,
    /// The cargo features.
    pub features: Vec<&'static str>,
    pub shared: bool,
    pub archives: bool,
    /// Whether the LAPACK solvers' libraries load LAPACK, for programs that call it themselves.
    pub loads_lapack: bool,
    /// Where libraries go, below the prefix.
    pub libdir: String,
    /// Where the Fortran modules go, if they are wanted.
    pub moddir: Option<String>,
}

impl Configuration {
    pub fn parse(arguments: &mut Arguments) -> Result<Self> {
        let mut features = match arguments.opt_value_from_str::<_, String>("--packages")? {
            Some(list) => packages(&list)?,
            None => PACKAGES.to_vec(),
        };
        match arguments.opt_value_from_str::<_, String>("--index-size")?.as_deref() {
            Some("32") => features.push("index32"),
            Some("64") | None => {}
            Some(other) => bail!("the index size is 32 or 64, not {other}"),
        }
        for (flag, feature) in [("--klu", "klu"), ("--mpi", "mpi")] {
            if arguments.contains(flag) {
                features.push(feature);
            }
        }
        let (shared, archives) =
            match arguments.opt_value_from_str::<_, String>("--link")?.as_deref() {
                Some("shared") | None => (true, false),
                Some("static") => (false, true),
                Some("both") => (true, true),
                Some(other) => bail!("--link takes shared, static or both, not {other}"),
            };
        let profile = arguments.opt_value_from_str("--profile")?.unwrap_or("release".into());
        let libdir = arguments.opt_value_from_str("--libdir")?.unwrap_or("lib".into());
        let moddir = arguments.opt_value_from_str("--moddir")?.unwrap_or("fortran".into());
        let moddir = arguments.contains("--fortran").then_some(moddir);
        let loads_lapack = arguments.contains("--lapack");
        Ok(Self { profile, features, shared, archives, loads_lapack, libdir, moddir })
    }

    pub fn has(&self, feature: &str) -> bool {
        self.features.contains(&feature)
    }

    pub fn index_size(&self) -> u32 {
        if self.has("index32") { 32 } else { 64 }
    }
}

/// CVODES and IDAS come with CVODE and IDA.
fn packages(list: &str) -> Result<Vec<&'static str>> {
    let wanted: Vec<_> = list.split(',').map(|name| name.trim_end_matches('s')).collect();
    if let Some(unknown) = wanted.iter().find(|name| **name != "none" && !PACKAGES.contains(name)) {
        bail!("there is no package {unknown:?}; choose from {}, or none", PACKAGES.join(", "));
    }
    Ok(PACKAGES.into_iter().filter(|package| wanted.contains(package)).collect())
}
