//! The headers in `arkode/`.

#[allow(clippy::module_inception)]
pub mod arkode;
pub mod arkode_arkstep;
pub mod arkode_bandpre;
pub mod arkode_bbdpre;
pub mod arkode_butcher;
pub mod arkode_butcher_dirk;
pub mod arkode_butcher_erk;
pub mod arkode_erkstep;
pub mod arkode_forcingstep;
pub mod arkode_ls;
pub mod arkode_lsrkstep;
pub mod arkode_mristep;
pub mod arkode_splittingstep;
pub mod arkode_sprk;
pub mod arkode_sprkstep;
