//! The headers in `sundials/`: the core that every package shares.

pub mod private;
pub mod sundials_adaptcontroller;
pub mod sundials_band;
pub mod sundials_context;
pub mod sundials_dense;
pub mod sundials_direct;
pub mod sundials_domeigestimator;
pub mod sundials_errors;
pub mod sundials_futils;
pub mod sundials_iterative;
pub mod sundials_linearsolver;
pub mod sundials_logger;
pub mod sundials_math;
pub mod sundials_matrix;
pub mod sundials_memory;
#[cfg(feature = "mpi")]
pub mod sundials_mpi_errors;
#[cfg(feature = "mpi")]
pub mod sundials_mpi_types;
pub mod sundials_nonlinearsolver;
pub mod sundials_nvector;
pub mod sundials_profiler;
pub mod sundials_stepper;
pub mod sundials_types;
pub mod sundials_types_deprecated;
pub mod sundials_version;
