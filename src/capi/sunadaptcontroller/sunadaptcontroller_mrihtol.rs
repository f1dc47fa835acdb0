//! Chooses the slow step of a multirate method and the tolerance of its fast integrator.
//!
//! ```c before
//! #include <stdio.h>
//! #include <sundials/sundials_adaptcontroller.h>
//! ```
//!
//! ```c after
//! typedef struct SUNAdaptControllerContent_MRIHTol_* SUNAdaptControllerContent_MRIHTol;
//! ```

use crate::control::SUNAdaptController;
use crate::control::multirate::{self, Multirate};
pub use crate::control::multirate::{
    SUNAdaptController_EstimateStepTol_MRIHTol, SUNAdaptController_GetType_MRIHTol,
    SUNAdaptController_Reset_MRIHTol, SUNAdaptController_SetDefaults_MRIHTol,
    SUNAdaptController_SetErrorBias_MRIHTol, SUNAdaptController_Space_MRIHTol,
    SUNAdaptController_UpdateMRIHTol_MRIHTol, SUNAdaptController_Write_MRIHTol,
};
use crate::runtime::{Object, Out, Real, Required, SUNContext, SUNErrCode, construct};

/// Joins two single-rate controllers, which stay the caller's to destroy.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_MRIHTol(
    HControl: SUNAdaptController,
    TolControl: SUNAdaptController,
    sunctx: SUNContext,
) -> SUNAdaptController {
    construct(sunctx, |context| {
        multirate::new(HControl.required("HControl")?, TolControl.required("TolControl")?, context)
    })
}

/// Bounds the factor on the tolerance, and its change in a step. A bad value restores the default.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_SetParams_MRIHTol(
    C: SUNAdaptController,
    inner_max_relch: Real,
    inner_min_tolfac: Real,
    inner_max_tolfac: Real,
) -> SUNErrCode {
    C.call(|it| Multirate::of(it)?.set_bounds(inner_max_relch, inner_min_tolfac, inner_max_tolfac))
}

/// The controller of the slow step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_GetSlowController_MRIHTol(
    C: SUNAdaptController,
    Cslow: Out<SUNAdaptController>,
) -> SUNErrCode {
    C.call(|it| Cslow.set(Some(Multirate::of(it)?.step)))
}

/// The controller of the fast tolerance.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_GetFastController_MRIHTol(
    C: SUNAdaptController,
    Cfast: Out<SUNAdaptController>,
) -> SUNErrCode {
    C.call(|it| Cfast.set(Some(Multirate::of(it)?.tolerance)))
}
