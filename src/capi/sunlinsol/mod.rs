//! The headers in `sunlinsol/`.

pub mod sunlinsol_band;
pub mod sunlinsol_dense;
#[cfg(feature = "klu")]
pub mod sunlinsol_klu;
pub mod sunlinsol_lapackband;
pub mod sunlinsol_lapackdense;
