//! The error handler for MPI programs.
//!
//! ```c before
//! #include <sundials/sundials_errors.h>
//! ```

use std::ffi::c_int;

use crate::runtime::{Comm, File, Opaque, SUNContext, SUNErrCode, Text, log_error};

/// A handler that logs the error and ends every rank of the context's communicator.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNMPIAbortErrHandlerFn(
    line: c_int,
    func: Text,
    file: Text,
    msg: Text,
    err_code: SUNErrCode,
    err_user_data: Opaque,
    sunctx: SUNContext,
) {
    // The logger may be writing on another rank only.
    let is_logged = sunctx.is_some_and(|context| context.logs(crate::runtime::Level::Error));
    log_error(line, func, file, msg, err_code, err_user_data, sunctx.filter(|_| is_logged));
    File::stdout().flush();
    sunctx.inspect(|context| Comm(context.comm).abort(err_code));
    std::process::abort();
}
