//! The release of SUNDIALS whose interface this library has.
//!
//! ```c before
//! #include <sundials/sundials_errors.h>
//! ```

use std::ffi::c_int;

use crate::runtime::{Out, SUNErrCode, TextMut, attempt};

const RELEASE: [c_int; 3] = [7, 5, 0];

/// Writes the release into a buffer of `len` bytes.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDIALSGetVersion(version: TextMut, len: c_int) -> SUNErrCode {
    let [major, minor, patch] = RELEASE;
    attempt(None, || version.fill(&format!("{major}.{minor}.{patch}"), len.try_into().unwrap_or(0)))
}

/// Gives the parts of the release. Its label is empty.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNDIALSGetVersionNumber(
    major: Out<c_int>,
    minor: Out<c_int>,
    patch: Out<c_int>,
    label: TextMut,
    len: c_int,
) -> SUNErrCode {
    attempt(None, || {
        label.fill("", len.try_into().unwrap_or(0))?;
        [major, minor, patch].into_iter().zip(RELEASE).try_for_each(|(part, value)| part.set(value))
    })
}
