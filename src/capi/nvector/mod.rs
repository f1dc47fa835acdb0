//! The headers in `nvector/`: the built-in kinds of vector.

pub mod nvector_manyvector;
#[cfg(feature = "mpi")]
pub mod nvector_mpimanyvector;
#[cfg(feature = "mpi")]
pub mod nvector_mpiplusx;
pub mod nvector_openmp;
#[cfg(feature = "mpi")]
pub mod nvector_parallel;
pub mod nvector_pthreads;
pub mod nvector_serial;
