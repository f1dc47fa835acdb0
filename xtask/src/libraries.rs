//! SUNDIALS' libraries: their names and versions, and the headers whose functions each one holds.

use crate::configuration::Configuration;

pub struct Library {
    /// `cvode` stands for `libsundials_cvode` and the CMake target `SUNDIALS::cvode`.
    pub name: &'static str,
    pub version: &'static str,
    /// The beginnings of the paths of its own headers.
    pub headers: &'static [&'static str],
    /// Headers of other libraries, whose functions this one holds too.
    pub also_holds: &'static [&'static [&'static str]],
    /// The library that it depends on, besides the core.
    pub needs: Option<&'static str>,
    /// The cargo feature that provides it.
    pub feature: Option<&'static str>,
}

/// What every package's library holds, so that simple programs link nothing else.
const COMMON: &[&str] = &[
    "nvector/nvector_serial",
    "sunlinsol/sunlinsol_band",
    "sunlinsol/sunlinsol_dense",
    "sunlinsol/sunlinsol_pcg",
    "sunlinsol/sunlinsol_sp",
    "sunmatrix/",
    "sunmemory/",
];
const NONLINEAR: &[&str] = &["sunnonlinsol/"];
const ARKODE_PARTS: &[&str] = &[
    "nvector/nvector_manyvector",
    "sunadaptcontroller/",
    "sunadjointcheckpointscheme/sunadjointcheckpointscheme_",
];

/// Each comes after those that it needs.
#[rustfmt::skip]
pub const LIBRARIES: &[Library] = &[
    library("core", "7.5.0", &["sundials/", "sunadjointcheckpointscheme/sundials_", "gnomon/"]),
    library("nvecserial", "7.5.0", &["nvector/nvector_serial"]),
    library("nvecmanyvector", "7.5.0", &["nvector/nvector_manyvector"]),
    library("nvecopenmp", "7.5.0", &["nvector/nvector_openmp"]),
    library("nvecpthreads", "7.5.0", &["nvector/nvector_pthreads"]),
    library("nvecparallel", "7.5.0", &["nvector/nvector_parallel"]).under("mpi"),
    library("nvecmpimanyvector", "7.5.0", &["nvector/nvector_mpimanyvector"]).under("mpi"),
    library("nvecmpiplusx", "7.5.0", &["nvector/nvector_mpiplusx"]).under("mpi").holding(&[&["nvector/nvector_mpimanyvector"]]),
    library("sunmatrixband", "5.5.0", &["sunmatrix/sunmatrix_band"]),
    library("sunmatrixdense", "5.5.0", &["sunmatrix/sunmatrix_dense"]),
    library("sunmatrixsparse", "5.5.0", &["sunmatrix/sunmatrix_sparse"]),
    library("sunlinsolband", "5.5.0", &["sunlinsol/sunlinsol_band"]).needing("sunmatrixband"),
    library("sunlinsoldense", "5.5.0", &["sunlinsol/sunlinsol_dense"]).needing("sunmatrixdense"),
    library("sunlinsollapackband", "5.5.0", &["sunlinsol/sunlinsol_lapackband"]).needing("sunmatrixband"),
    library("sunlinsollapackdense", "5.5.0", &["sunlinsol/sunlinsol_lapackdense"]).needing("sunmatrixdense"),
    library("sunlinsolklu", "5.5.0", &["sunlinsol/sunlinsol_klu"]).needing("sunmatrixsparse").under("klu"),
    library("sunlinsolpcg", "5.5.0", &["sunlinsol/sunlinsol_pcg"]),
    library("sunlinsolspbcgs", "5.5.0", &["sunlinsol/sunlinsol_spbcgs"]),
    library("sunlinsolspfgmr", "5.5.0", &["sunlinsol/sunlinsol_spfgmr"]),
    library("sunlinsolspgmr", "5.5.0", &["sunlinsol/sunlinsol_spgmr"]),
    library("sunlinsolsptfqmr", "5.5.0", &["sunlinsol/sunlinsol_sptfqmr"]),
    library("sunnonlinsolfixedpoint", "4.5.0", &["sunnonlinsol/sunnonlinsol_fixedpoint"]),
    library("sunnonlinsolnewton", "4.5.0", &["sunnonlinsol/sunnonlinsol_newton"]),
    library("sundomeigestarnoldi", "1.0.0", &["sundomeigest/sundomeigest_arnoldi"]),
    library("sundomeigestpower", "1.0.0", &["sundomeigest/sundomeigest_power"]),
    library("arkode", "6.5.0", &["arkode/"]).under("arkode").holding(&[COMMON, NONLINEAR, ARKODE_PARTS]),
    library("cvode", "7.5.0", &["cvode/"]).under("cvode").holding(&[COMMON, NONLINEAR]),
    library("cvodes", "7.5.0", &["cvodes/"]).under("cvode").holding(&[COMMON, NONLINEAR]),
    library("ida", "7.5.0", &["ida/"]).under("ida").holding(&[COMMON, NONLINEAR]),
    library("idas", "6.5.0", &["idas/"]).under("ida").holding(&[COMMON, NONLINEAR]),
    library("kinsol", "7.5.0", &["kinsol/"]).under("kinsol").holding(&[COMMON]),
];

const fn library(
    name: &'static str,
    version: &'static str,
    headers: &'static [&'static str],
) -> Library {
    Library { name, version, headers, also_holds: &[], needs: None, feature: None }
}

impl Library {
    const fn under(self, feature: &'static str) -> Self {
        Self { feature: Some(feature), ..self }
    }

    const fn needing(self, name: &'static str) -> Self {
        Self { needs: Some(name), ..self }
    }

    const fn holding(self, also_holds: &'static [&'static [&'static str]]) -> Self {
        Self { also_holds, ..self }
    }

    pub fn is_enabled(&self, configuration: &Configuration) -> bool {
        self.feature.is_none_or(|feature| configuration.has(feature))
    }

    pub fn owns(&self, header: &str) -> bool {
        self.headers.iter().any(|start| header.starts_with(start))
    }

    pub fn holds(&self, header: &str) -> bool {
        self.owns(header) || self.also_holds.concat().iter().any(|start| header.starts_with(start))
    }

    pub fn shared_names(&self) -> SharedNames {
        SharedNames::new(&format!("sundials_{}", self.name), self.version)
    }

    /// The Fortran library of the core has no version.
    pub fn fortran_names(&self) -> SharedNames {
        let SharedNames { link, soname, file } =
            SharedNames::new(&format!("sundials_f{}_mod", self.name), self.version);
        match self.name {
            "core" => SharedNames { soname: link.clone(), file: link.clone(), link },
            _ => SharedNames { link, soname, file },
        }
    }

    pub fn fortran_dependencies(&self) -> Vec<&'static str> {
        [self.name].into_iter().chain((self.name != "core").then_some("fcore_mod")).collect()
    }

    /// The names of the libraries that it depends on.
    pub fn dependencies(&self) -> impl Iterator<Item = &'static str> {
        self.needs.into_iter().chain((self.name != "core").then_some("core"))
    }
}

/// The three names of a shared library.
pub struct SharedNames {
    /// What the linker looks for.
    pub link: String,
    /// What the loader looks for.
    pub soname: String,
    pub file: String,
}

impl SharedNames {
    pub fn new(stem: &str, version: &str) -> Self {
        let major = version.split('.').next().unwrap_or(version);
        let link = format!("lib{stem}.so");
        Self { soname: format!("{link}.{major}"), file: format!("{link}.{version}"), link }
    }
}
