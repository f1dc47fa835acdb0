//! `SUNMatrix`: the handle to any matrix, and the built-in dense, band and sparse ones.
//!
//! A built-in type's operations are defined beside it, under their C names, since its table must
//! hold the very functions that the headers declare.

#![allow(non_snake_case, non_camel_case_types)]

pub mod band;
pub mod bare;
pub mod decompositions;
pub mod dense;
mod handle;
pub mod sparse;
mod storage;

pub use handle::{
    _generic_SUNMatrix, _generic_SUNMatrix_Ops, Matrix, SUNMatrix, SUNMatrix_ID, SUNMatrix_Ops,
};
pub use storage::{Content, host_entries, print, stored_column};

impl Matrix {
    /// The rows and columns of a built-in matrix.
    pub fn shape(self) -> Option<(usize, usize)> {
        match self.id() {
            SUNMatrix_ID::SUNMATRIX_DENSE => self.dense().ok().map(|a| (a.rows(), a.columns())),
            SUNMatrix_ID::SUNMATRIX_BAND => self.band().ok().map(|a| (a.size, a.size)),
            SUNMatrix_ID::SUNMATRIX_SPARSE => {
                self.content::<sparse::Sparse>().ok().map(|a| a.shape())
            }
            _ => None,
        }
    }
}
