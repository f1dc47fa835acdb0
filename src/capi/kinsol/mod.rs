//! The headers in `kinsol/`.

pub mod kinsol;
pub mod kinsol_bbdpre;
pub mod kinsol_ls;
