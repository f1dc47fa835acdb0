//! Loops over slices. SIMD and threads live here and nowhere else.

#[cfg(feature = "ida")]
pub mod differences;
pub mod lu;
pub mod simd;
pub mod threads;
pub mod vector;
