//! The headers in `nvector/`: the built-in kinds of vector.

pub mod nvector_manyvector;
pub mod nvector_openmp;
pub mod nvector_pthreads;
pub mod nvector_serial;
