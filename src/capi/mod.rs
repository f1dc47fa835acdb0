//! Every exported function, in one module for each public header: see `docs/interface.md`.

#![allow(non_snake_case, non_camel_case_types, non_upper_case_globals)]
#![allow(clippy::too_many_arguments, clippy::module_inception)]

#[cfg(feature = "arkode")]
pub mod arkode;
#[cfg(feature = "cvode")]
pub mod cvode;
#[cfg(feature = "cvode")]
pub mod cvodes;
pub mod gnomon;
#[cfg(feature = "ida")]
pub mod ida;
#[cfg(feature = "ida")]
pub mod idas;
#[cfg(feature = "kinsol")]
pub mod kinsol;
pub mod nvector;
pub mod sunadaptcontroller;
pub mod sunadjointcheckpointscheme;
pub mod sundials;
pub mod sundomeigest;
pub mod sunlinsol;
pub mod sunmatrix;
pub mod sunmemory;
pub mod sunnonlinsol;
