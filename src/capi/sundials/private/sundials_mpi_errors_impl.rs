//! Checks of MPI calls, for programs that write their own objects.
//!
//! ```c before
//! #include <sundials/priv/sundials_errors_impl.h>
//! #include <sundials/sundials_mpi_errors.h>
//!
//! #define GNOMON_MPI_(call) ((call) == MPI_SUCCESS ? SUN_SUCCESS : SUN_ERR_MPI_FAIL)
//! #define SUNCheckMPICallMsg(call, msg) SUNCheckCallMsg(GNOMON_MPI_(call), msg)
//! #define SUNCheckMPICall(call) SUNCheckMPICallMsg(call, NULL)
//! #define SUNCheckMPICallNoRetMsg(call, msg) SUNCheckCallNoRetMsg(GNOMON_MPI_(call), msg)
//! #define SUNCheckMPICallNoRet(call) SUNCheckMPICallNoRetMsg(call, NULL)
//! #define SUNCheckMPICallNullMsg(call, msg) SUNCheckCallNullMsg(GNOMON_MPI_(call), msg)
//! #define SUNCheckMPICallNull(call) SUNCheckMPICallNullMsg(call, NULL)
//! #define SUNCheckMPICallVoidMsg(call, msg) SUNCheckCallVoidMsg(GNOMON_MPI_(call), msg)
//! #define SUNCheckMPICallVoid(call) SUNCheckMPICallVoidMsg(call, NULL)
//! ```
