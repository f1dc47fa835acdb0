//! Checkpoint schemes for discrete adjoints whose runs do not fit in memory.
//!
//! ```c before
//! #include <sundials/sundials_adjointcheckpointscheme.h>
//! ```

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use crate::adjoint::checkpoints::{Binomial, SUNAdjointCheckpointScheme, ScratchFile};
use crate::capi::sundials::sundials_adjointcheckpointscheme::give;
use crate::runtime::{Out, Required, SUNContext, SUNErrCode, Text, attempt, suncountertype};

/// Makes a scheme that holds at most `checkpoints` states, placed so that the fewest steps are
/// repeated. `steps` is the length of the run, or 0 if it is unknown.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn GnomonCheckpointScheme_Create_Binomial(
    checkpoints: suncountertype,
    steps: suncountertype,
    sunctx: SUNContext,
    check_scheme_ptr: Out<SUNAdjointCheckpointScheme>,
) -> SUNErrCode {
    attempt(sunctx, || {
        give(sunctx, check_scheme_ptr, || Ok(Some(Box::new(Binomial::new(checkpoints, steps)?))))
    })
}

/// Makes a scheme that writes every `interval`-th state to a scratch file in `folder`. The file
/// goes with the scheme or the process.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn GnomonCheckpointScheme_Create_File(
    folder: Text,
    interval: suncountertype,
    sunctx: SUNContext,
    check_scheme_ptr: Out<SUNAdjointCheckpointScheme>,
) -> SUNErrCode {
    attempt(sunctx, || {
        give(sunctx, check_scheme_ptr, || {
            let folder = OsStr::from_bytes(folder.c_str().required("folder")?.to_bytes());
            Ok(Some(Box::new(ScratchFile::new(folder.as_ref(), interval)?)))
        })
    })
}
