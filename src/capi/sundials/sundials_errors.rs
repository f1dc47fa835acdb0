//! Error codes, and the error handlers that come with the library.
//!
//! ```c before
//! #include <assert.h>
//! #include <stdarg.h>
//! #include <stdio.h>
//! #include <stdlib.h>
//! #include <sundials/sundials_context.h>
//!
//! // Applies ENTRY to each error code and its meaning.
//! #define SUN_ERR_CODE_LIST(ENTRY) \
//!   ENTRY(SUN_ERR_ARG_CORRUPT, "an argument is NULL or damaged") \
//!   ENTRY(SUN_ERR_ARG_INCOMPATIBLE, "an argument does not go with the others") \
//!   ENTRY(SUN_ERR_ARG_OUTOFRANGE, "an argument lies outside its range") \
//!   ENTRY(SUN_ERR_ARG_WRONGTYPE, "an argument has the wrong type") \
//!   ENTRY(SUN_ERR_ARG_DIMSMISMATCH, "the sizes of the arguments differ") \
//!   ENTRY(SUN_ERR_GENERIC, "the call failed") \
//!   ENTRY(SUN_ERR_CORRUPT, "an object is NULL or damaged") \
//!   ENTRY(SUN_ERR_OUTOFRANGE, "a value lies outside its range") \
//!   ENTRY(SUN_ERR_FILE_OPEN, "a file could not be opened") \
//!   ENTRY(SUN_ERR_OP_FAIL, "an operation did not succeed") \
//!   ENTRY(SUN_ERR_MEM_FAIL, "memory could not be used") \
//!   ENTRY(SUN_ERR_MALLOC_FAIL, "memory could not be allocated") \
//!   ENTRY(SUN_ERR_EXT_FAIL, "another library reported a failure") \
//!   ENTRY(SUN_ERR_DESTROY_FAIL, "an object could not be destroyed") \
//!   ENTRY(SUN_ERR_NOT_IMPLEMENTED, "the object lacks this operation") \
//!   ENTRY(SUN_ERR_USER_FCN_FAIL, "a callback reported a failure") \
//!   ENTRY(SUN_ERR_DATANODE_NODENOTFOUND, "the stored item does not exist") \
//!   ENTRY(SUN_ERR_PROFILER_MAPFULL, "the profiler has no room for another timer") \
//!   ENTRY(SUN_ERR_PROFILER_MAPGET, "a timer could not be read") \
//!   ENTRY(SUN_ERR_PROFILER_MAPINSERT, "a timer could not be added") \
//!   ENTRY(SUN_ERR_PROFILER_MAPKEYNOTFOUND, "no timer has this name") \
//!   ENTRY(SUN_ERR_PROFILER_MAPSORT, "the timers could not be sorted") \
//!   ENTRY(SUN_ERR_ADJOINT_STEPPERFAILED, "a stepper failed in the adjoint run") \
//!   ENTRY(SUN_ERR_ADJOINT_STEPPERINVALIDSTOP, "a stepper stopped early in the adjoint run") \
//!   ENTRY(SUN_ERR_CHECKPOINT_NOT_FOUND, "the checkpoint does not exist") \
//!   ENTRY(SUN_ERR_CHECKPOINT_MISMATCH, "the checkpoint belongs to another time") \
//!   ENTRY(SUN_ERR_SUNCTX_CORRUPT, "the context is NULL or damaged") \
//!   ENTRY(SUN_ERR_MPI_FAIL, "an MPI call failed") \
//!   ENTRY(SUN_ERR_UNREACHABLE, "the library has an internal fault") \
//!   ENTRY(SUN_ERR_UNKNOWN, "the cause is not known")
//! #define SUN_EXPAND_TO_ENUM(name, meaning) name,
//!
//! // Enumerators, so that a program may paste or quote their names.
//! enum {
//!   SUN_ERR_MINIMUM = -10000,
//!   SUN_ERR_CODE_LIST(SUN_EXPAND_TO_ENUM)
//!   SUN_ERR_MAXIMUM = -1000,
//!   SUN_SUCCESS = 0
//! };
//! ```

use std::ffi::c_int;

use crate::runtime::{File, Opaque, SUNContext, SUNErrCode, Text, codes, log_error};

/// The handler that every context starts with: it writes the error to the logger.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNLogErrHandlerFn(
    line: c_int,
    func: Text,
    file: Text,
    msg: Text,
    err_code: SUNErrCode,
    err_user_data: Opaque,
    sunctx: SUNContext,
) {
    log_error(line, func, file, msg, err_code, err_user_data, sunctx);
}

/// A handler that logs the error and aborts the program.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAbortErrHandlerFn(
    line: c_int,
    func: Text,
    file: Text,
    msg: Text,
    err_code: SUNErrCode,
    err_user_data: Opaque,
    sunctx: SUNContext,
) {
    log_error(line, func, file, msg, err_code, err_user_data, sunctx);
    File::stdout().flush();
    std::process::abort();
}

/// What an error code means.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNGetErrMsg(code: SUNErrCode) -> Text {
    Text::of(codes::meaning(code))
}
