//! Loops over slices. SIMD and threads live here and nowhere else.

#[cfg(feature = "ida")]
pub mod columns;
pub mod differences;
pub mod lu;
pub mod nordsieck;
mod runs;
pub mod simd;
pub mod threads;
pub mod vector;
