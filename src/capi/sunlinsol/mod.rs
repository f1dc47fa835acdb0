//! The headers in `sunlinsol/`.

pub mod sunlinsol_band;
pub mod sunlinsol_dense;
pub mod sunlinsol_lapackband;
pub mod sunlinsol_lapackdense;
