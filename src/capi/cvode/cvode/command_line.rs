//! The keys of `CVodeSetOptions`, for CVODE and CVODES.

use std::ffi::c_int;

use crate::capi::cvodes::cvodes::backward::*;
use crate::cvode::{Cvode, Error};
use crate::runtime::options::{Arguments, CommandLine};
use crate::runtime::{Array, Mem, Text, TextMut};

/// Sets the options given on a command line as `cvid.key value`. The default id is `cvode` or `cvodes`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetOptions(
    cvode_mem: Mem<Cvode>,
    cvid: Text,
    file_name: Text,
    argc: c_int,
    argv: Array<TextMut>,
) -> c_int {
    cvode_mem.call(|cv| {
        let line = CommandLine { id: cvid, file_name, argc, argv };
        let apply =
            |id| line.apply(id, Some(cv.context), |key, values| set(cvode_mem, key, values));
        let has_own_id = cvid.get().is_some_and(|id| !id.is_empty());
        match apply("cvode")? {
            0 if !has_own_id => apply("cvodes"),
            flag => Ok(flag),
        }
    })
}

fn set(cv: Mem<Cvode>, key: &str, values: &mut Arguments) -> Result<Option<c_int>, Error> {
    Ok(Some(match key {
        "max_num_steps_b" => CVodeSetMaxNumStepsB(cv, values.int()?, values.long()?),
        _ => return Ok(None),
    }))
}
