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
