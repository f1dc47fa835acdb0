//! The shorter of the steps of Gustafsson's explicit and implicit controllers.
//!
//! ```c before
//! #include <stdio.h>
//! #include <sundials/sundials_adaptcontroller.h>
//!
//! typedef struct _SUNAdaptControllerContent_ImExGus* SUNAdaptControllerContent_ImExGus;
//! ```

use std::ffi::{c_int, c_long};

use crate::control::imex_gustafsson::{self, ImExGustafsson};
use crate::control::{SUNAdaptController, SUNAdaptController_Type, law};
use crate::runtime::{File, Object, Out, Real, SUNContext, SUNErrCode, construct};

/// Makes the controller.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_ImExGus(sunctx: SUNContext) -> SUNAdaptController {
    construct(sunctx, imex_gustafsson::new)
}

/// Sets the gains of the explicit and the implicit controller.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_SetParams_ImExGus(
    C: SUNAdaptController,
    k1e: Real,
    k2e: Real,
    k1i: Real,
    k2i: Real,
) -> SUNErrCode {
    C.call(|it| imex_gustafsson::set_gains(it, [k1e, k2e, k1i, k2i]))
}

/// Always `SUN_ADAPTCONTROLLER_H`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_GetType_ImExGus(
    C: SUNAdaptController,
) -> SUNAdaptController_Type {
    law::kind(C)
}

/// The step to follow one of size `h`, whose error `dsm` is of order `p`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_EstimateStep_ImExGus(
    C: SUNAdaptController,
    h: Real,
    p: c_int,
    dsm: Real,
    hnew: Out<Real>,
) -> SUNErrCode {
    law::estimate_step::<ImExGustafsson>(C, h, p, dsm, hnew)
}

/// Forgets the steps so far.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_Reset_ImExGus(C: SUNAdaptController) -> SUNErrCode {
    law::reset::<ImExGustafsson>(C)
}

/// Restores the default parameters.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_SetDefaults_ImExGus(
    C: SUNAdaptController,
) -> SUNErrCode {
    law::set_defaults::<ImExGustafsson>(C)
}

/// Prints the parameters and the remembered steps.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_Write_ImExGus(
    C: SUNAdaptController,
    fptr: File,
) -> SUNErrCode {
    law::write::<ImExGustafsson>(C, fptr)
}

/// Sets the factor on every error; zero or less restores the default.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_SetErrorBias_ImExGus(
    C: SUNAdaptController,
    bias: Real,
) -> SUNErrCode {
    law::set_error_bias::<ImExGustafsson>(C, bias)
}

/// Records an accepted step and its error.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_UpdateH_ImExGus(
    C: SUNAdaptController,
    h: Real,
    dsm: Real,
) -> SUNErrCode {
    law::update_h::<ImExGustafsson>(C, h, dsm)
}

/// The storage in use, in reals and integers.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_Space_ImExGus(
    C: SUNAdaptController,
    lenrw: Out<c_long>,
    leniw: Out<c_long>,
) -> SUNErrCode {
    law::space::<ImExGustafsson>(C, lenrw, leniw)
}
