//! The headers in `arkode/`.

pub mod arkode_butcher;
pub mod arkode_butcher_dirk;
pub mod arkode_butcher_erk;
