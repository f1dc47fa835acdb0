//! The headers in `sunmatrix/`.

pub mod sunmatrix_band;
pub mod sunmatrix_dense;
pub mod sunmatrix_sparse;
