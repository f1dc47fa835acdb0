//! CVODE: Adams and BDF methods for ordinary differential equations.
//!
//! ```c before
//! #include <stdio.h>
//! #include <sundials/sundials_core.h>
//! #include <cvode/cvode_ls.h>
//! #include <cvode/cvode_proj.h>
//! ```

pub mod command_line;
pub mod options;
pub mod outputs;
pub mod solver;

use std::ffi::c_int;

use crate::cvode::Cvode;
pub use crate::cvode::codes::common::*;
pub use crate::cvode::codes::plain::*;
use crate::runtime::{Mem, require, sunbooleantype};

/// Refuses to turn GPU kernels on: there are none, and host vectors always use fused loops.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn CVodeSetUseIntegratorFusedKernels(
    cvode_mem: Mem<Cvode>,
    onoff: sunbooleantype,
) -> c_int {
    cvode_mem.call(|_| {
        require!(onoff == 0, "there are no fused kernels for GPU vectors");
        Ok(())
    })
}
