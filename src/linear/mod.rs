//! `SUNLinearSolver`: the handle to any solver of A x = b, and the built-in ones.

#![allow(non_snake_case, non_camel_case_types)]

pub mod basis;
pub mod direct;
pub mod dominant;
pub mod factorizations;
pub mod givens;
#[cfg(feature = "klu")]
pub mod klu;
pub mod krylov;
pub mod operator;
pub mod solver;

pub use solver::*;
