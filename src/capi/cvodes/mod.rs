//! The headers in `cvodes/`: all that is in `cvode/`, and sensitivities.

pub mod cvodes;
pub mod cvodes_bandpre;
pub mod cvodes_bbdpre;
pub mod cvodes_diag;
pub mod cvodes_ls;
pub mod cvodes_proj;
