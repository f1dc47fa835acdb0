//! Opening and closing C files, for programs in other languages.
//!
//! ```c before
//! #include <stdio.h>
//! #include <sundials/sundials_types.h>
//! ```

use crate::runtime::{File, Out, Required, SUNErrCode, Text, attempt};

/// Opens a file as `fopen` does. The names `stdout` and `stderr` give those streams.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDIALSFileOpen(
    filename: Text,
    modes: Text,
    fp: Out<File>,
) -> SUNErrCode {
    attempt(None, || {
        fp.set(File::NULL)?;
        fp.set(File::open(
            filename.c_str().required("filename")?,
            modes.c_str().required("modes")?,
        )?)
    })
}

/// Closes a file, unless it is a standard stream, and sets the handle to NULL.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDIALSFileClose(fp: Out<File>) -> SUNErrCode {
    attempt(None, || {
        // SAFETY: the caller gives the file up.
        unsafe { fp.take().close() };
        Ok(())
    })
}
