//! The headers in `arkode/`.

#[allow(clippy::module_inception)]
pub mod arkode;
pub mod arkode_butcher;
pub mod arkode_butcher_dirk;
pub mod arkode_butcher_erk;
pub mod arkode_erkstep;
