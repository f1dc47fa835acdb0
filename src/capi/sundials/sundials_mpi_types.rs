//! The MPI datatypes of `sunrealtype` and `sunindextype`.
//!
//! ```c before
//! #include <sundials/sundials_types.h>
//!
//! #define MPI_SUNREALTYPE MPI_DOUBLE
//! #ifdef SUNDIALS_INT32_T
//! #define MPI_SUNINDEXTYPE MPI_INT32_T
//! #else
//! #define MPI_SUNINDEXTYPE MPI_INT64_T
//! #endif
//! ```
