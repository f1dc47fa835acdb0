//! Loops over slices. SIMD and threads live here and nowhere else.

pub mod lu;
pub mod simd;
pub mod threads;
pub mod vector;
