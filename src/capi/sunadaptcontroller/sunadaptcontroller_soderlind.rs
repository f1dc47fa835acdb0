//! Soderlind's family of step-size controllers.
//!
//! ```c before
//! #include <stdio.h>
//! #include <sundials/sundials_adaptcontroller.h>
//!
//! typedef struct _SUNAdaptControllerContent_Soderlind* SUNAdaptControllerContent_Soderlind;
//! ```

use std::ffi::{c_int, c_long};

use crate::control::soderlind::{self, Gains, Soderlind};
use crate::control::{SUNAdaptController, SUNAdaptController_Type, law};
use crate::runtime::{File, Object, Out, Real, SUNContext, SUNErrCode, construct};

/// Makes the general filter, set to H0321.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_Soderlind(sunctx: SUNContext) -> SUNAdaptController {
    construct(sunctx, |context| soderlind::new(context, Gains::H0321))
}

/// Makes a proportional-integral-derivative controller.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_PID(sunctx: SUNContext) -> SUNAdaptController {
    construct(sunctx, |context| soderlind::new(context, Gains::PID))
}

/// Makes a proportional-integral controller.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_PI(sunctx: SUNContext) -> SUNAdaptController {
    construct(sunctx, |context| soderlind::new(context, Gains::PI))
}

/// Makes the elementary controller, which reads the last error alone.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_I(sunctx: SUNContext) -> SUNAdaptController {
    construct(sunctx, |context| soderlind::new(context, Gains::I))
}

/// Makes Gustafsson's controller for explicit methods.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_ExpGus(sunctx: SUNContext) -> SUNAdaptController {
    construct(sunctx, |context| soderlind::new(context, Gains::EXPLICIT_GUSTAFSSON))
}

/// Makes Gustafsson's controller for implicit methods.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_ImpGus(sunctx: SUNContext) -> SUNAdaptController {
    construct(sunctx, |context| soderlind::new(context, Gains::IMPLICIT_GUSTAFSSON))
}

/// Makes the filter H0211.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_H0211(sunctx: SUNContext) -> SUNAdaptController {
    construct(sunctx, |context| soderlind::new(context, Gains::H0211))
}

/// Makes the filter H0321.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_H0321(sunctx: SUNContext) -> SUNAdaptController {
    construct(sunctx, |context| soderlind::new(context, Gains::H0321))
}

/// Makes the filter H211.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_H211(sunctx: SUNContext) -> SUNAdaptController {
    construct(sunctx, |context| soderlind::new(context, Gains::H211))
}

/// Makes the filter H312.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_H312(sunctx: SUNContext) -> SUNAdaptController {
    construct(sunctx, |context| soderlind::new(context, Gains::H312))
}

/// Sets the five gains of the filter.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_SetParams_Soderlind(
    C: SUNAdaptController,
    k1: Real,
    k2: Real,
    k3: Real,
    k4: Real,
    k5: Real,
) -> SUNErrCode {
    C.call(|it| soderlind::set_gains(it, Gains([k1, k2, k3, k4, k5])))
}

/// Sets the gains of a PID controller.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_SetParams_PID(
    C: SUNAdaptController,
    k1: Real,
    k2: Real,
    k3: Real,
) -> SUNErrCode {
    C.call(|it| soderlind::set_gains(it, Gains::pid(k1, k2, k3)))
}

/// Sets the gains of a PI controller.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_SetParams_PI(
    C: SUNAdaptController,
    k1: Real,
    k2: Real,
) -> SUNErrCode {
    C.call(|it| soderlind::set_gains(it, Gains::pid(k1, k2, 0.0)))
}

/// Sets the gain of the elementary controller.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_SetParams_I(
    C: SUNAdaptController,
    k1: Real,
) -> SUNErrCode {
    C.call(|it| soderlind::set_gains(it, Gains::pid(k1, 0.0, 0.0)))
}

/// Sets the gains of Gustafsson's explicit controller.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_SetParams_ExpGus(
    C: SUNAdaptController,
    k1: Real,
    k2: Real,
) -> SUNErrCode {
    C.call(|it| soderlind::set_gains(it, Gains::explicit_gustafsson(k1, k2)))
}

/// Sets the gains of Gustafsson's implicit controller.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_SetParams_ImpGus(
    C: SUNAdaptController,
    k1: Real,
    k2: Real,
) -> SUNErrCode {
    C.call(|it| soderlind::set_gains(it, Gains::implicit_gustafsson(k1, k2)))
}

/// Always `SUN_ADAPTCONTROLLER_H`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_GetType_Soderlind(
    C: SUNAdaptController,
) -> SUNAdaptController_Type {
    law::kind(C)
}

/// The step to follow one of size `h`, whose error `dsm` is of order `p`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_EstimateStep_Soderlind(
    C: SUNAdaptController,
    h: Real,
    p: c_int,
    dsm: Real,
    hnew: Out<Real>,
) -> SUNErrCode {
    law::estimate_step::<Soderlind>(C, h, p, dsm, hnew)
}

/// Forgets the steps so far.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_Reset_Soderlind(C: SUNAdaptController) -> SUNErrCode {
    law::reset::<Soderlind>(C)
}

/// Restores the default parameters.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_SetDefaults_Soderlind(
    C: SUNAdaptController,
) -> SUNErrCode {
    law::set_defaults::<Soderlind>(C)
}

/// Prints the parameters and the remembered steps.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_Write_Soderlind(
    C: SUNAdaptController,
    fptr: File,
) -> SUNErrCode {
    law::write::<Soderlind>(C, fptr)
}

/// Sets the factor on every error; zero or less restores the default.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_SetErrorBias_Soderlind(
    C: SUNAdaptController,
    bias: Real,
) -> SUNErrCode {
    law::set_error_bias::<Soderlind>(C, bias)
}

/// Records an accepted step and its error.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_UpdateH_Soderlind(
    C: SUNAdaptController,
    h: Real,
    dsm: Real,
) -> SUNErrCode {
    law::update_h::<Soderlind>(C, h, dsm)
}

/// The storage in use, in reals and integers.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_Space_Soderlind(
    C: SUNAdaptController,
    lenrw: Out<c_long>,
    leniw: Out<c_long>,
) -> SUNErrCode {
    law::space::<Soderlind>(C, lenrw, leniw)
}
