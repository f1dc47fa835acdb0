//! The headers in `sundials/priv/`, for programs that write their own objects.

pub mod sundials_context_impl;
pub mod sundials_errors_impl;
pub mod sundials_logger_macros;
#[cfg(feature = "mpi")]
pub mod sundials_mpi_errors_impl;
