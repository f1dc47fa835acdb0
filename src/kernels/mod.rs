//! Loops over slices. SIMD and threads live here and nowhere else.

pub mod columns;
#[cfg(feature = "ida")]
pub mod differences;
pub mod lu;
#[cfg(feature = "cvode")]
pub mod nordsieck;
mod runs;
pub mod simd;
#[cfg(test)]
mod tests;
pub mod threads;
pub mod vector;
