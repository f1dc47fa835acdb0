//! LU factorization with partial pivoting of dense and band matrices, in place, the solves with
//! the factors, and the arithmetic that forms such matrices. The names follow Golub and Van Loan,
//! *Matrix Computations*, chapters 3 and 4.

pub mod arithmetic;
pub mod band;
mod band_solve;
mod block;
pub mod dense;
mod dense_solve;
mod multiples;
mod panel;
mod pivot;
mod product;
#[cfg(test)]
mod tests;

pub use arithmetic::Columns;
pub use block::{BandBlock, Block};
pub use pivot::Breakdown;
