//! The headers in `cvode/`.

pub mod cvode;
pub mod cvode_bandpre;
pub mod cvode_bbdpre;
pub mod cvode_diag;
pub mod cvode_ls;
pub mod cvode_proj;
