//! Gnomon: the C interface of SUNDIALS 7.5.0, implemented anew.
//!
//! Each module uses only those above it in this list: see `docs/architecture.md`.

pub mod runtime;

pub mod kernels;

pub mod vector;

pub mod matrix;

pub mod control;

pub mod linear;

pub mod nonlinear;

pub mod solving;

pub mod flow;

pub mod adjoint;

#[cfg(feature = "arkode")]
pub mod arkode;

#[cfg(feature = "cvode")]
pub mod cvode;
#[cfg(feature = "ida")]
pub mod ida;
#[cfg(feature = "kinsol")]
pub mod kinsol;

pub mod capi;
