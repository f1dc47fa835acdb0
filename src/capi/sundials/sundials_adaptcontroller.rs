//! Step-size controllers, whatever their kind.
//!
//! ```c before
//! #include <stdio.h>
//! #include <stdlib.h>
//! #include <sundials/sundials_context.h>
//! ```

use std::ffi::{c_int, c_long};

use crate::control::Controller;
use crate::control::DEFAULT_ID;
pub use crate::control::{
    _generic_SUNAdaptController, _generic_SUNAdaptController_Ops, SUNAdaptController,
    SUNAdaptController_Ops, SUNAdaptController_Type,
};
use crate::runtime::options::CommandLine;
use crate::runtime::{
    Array, Fault, File, Object, Op, Out, Real, SUNContext, SUNErrCode, Text, TextMut, construct,
};

/// An entry of the table. Its own return code goes back to the caller, and an empty one succeeds.
fn operation<F: Copy>(
    controller: Controller,
    entry: fn(&_generic_SUNAdaptController_Ops) -> &Op<F>,
) -> Option<F> {
    entry(&*controller.ops.get()?).get()
}

/// Makes a controller with no content and no operations.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_NewEmpty(sunctx: SUNContext) -> SUNAdaptController {
    construct(sunctx, _generic_SUNAdaptController::empty)
}

/// Frees a controller and its table, but not its content.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_DestroyEmpty(C: SUNAdaptController) {
    // SAFETY: the caller gives it up.
    C.inspect(|controller| unsafe { controller.free_empty() });
}

/// What the controller chooses.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_GetType(
    C: SUNAdaptController,
) -> SUNAdaptController_Type {
    C.map_or(SUNAdaptController_Type::Nothing, |controller| controller.kind())
}

/// Destroys a controller.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_Destroy(C: SUNAdaptController) -> SUNErrCode {
    // SAFETY: the caller gives it up.
    C.map_or(0, |controller| unsafe { controller.end() })
}

/// The step to follow one of size `h`, whose error `dsm` is of order `p`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_EstimateStep(
    C: SUNAdaptController,
    h: Real,
    p: c_int,
    dsm: Real,
    hnew: Out<Real>,
) -> SUNErrCode {
    C.call(|it| {
        hnew.set(h)?;
        Ok(operation(it, |ops| &ops.estimatestep).map_or(0, |call| call(C, h, p, dsm, hnew)))
    })
}

/// The next slow step and factor on the fast tolerance, from the slow and fast errors.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_EstimateStepTol(
    C: SUNAdaptController,
    H: Real,
    tolfac: Real,
    P: c_int,
    DSM: Real,
    dsm: Real,
    Hnew: Out<Real>,
    tolfacnew: Out<Real>,
) -> SUNErrCode {
    C.call(|it| {
        Hnew.set(H)?;
        tolfacnew.set(tolfac)?;
        Ok(operation(it, |ops| &ops.estimatesteptol)
            .map_or(0, |call| call(C, H, tolfac, P, DSM, dsm, Hnew, tolfacnew)))
    })
}

/// Forgets the steps so far.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_Reset(C: SUNAdaptController) -> SUNErrCode {
    C.call(|it| Ok(operation(it, |ops| &ops.reset).map_or(0, |call| call(C))))
}

/// Restores the default parameters.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_SetDefaults(C: SUNAdaptController) -> SUNErrCode {
    C.call(|it| Ok(operation(it, |ops| &ops.setdefaults).map_or(0, |call| call(C))))
}

/// Prints the parameters and the remembered steps.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_Write(C: SUNAdaptController, fptr: File) -> SUNErrCode {
    C.call(|it| Ok(operation(it, |ops| &ops.write).map_or(0, |call| call(C, fptr))))
}

/// Sets the factor on every error; zero or less restores the default.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_SetErrorBias(
    C: SUNAdaptController,
    bias: Real,
) -> SUNErrCode {
    C.call(|it| Ok(operation(it, |ops| &ops.seterrorbias).map_or(0, |call| call(C, bias))))
}

/// Records an accepted step and its error.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_UpdateH(
    C: SUNAdaptController,
    h: Real,
    dsm: Real,
) -> SUNErrCode {
    C.call(|it| Ok(operation(it, |ops| &ops.updateh).map_or(0, |call| call(C, h, dsm))))
}

/// The storage in use, in reals and integers.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_Space(
    C: SUNAdaptController,
    lenrw: Out<c_long>,
    leniw: Out<c_long>,
) -> SUNErrCode {
    C.call(|it| {
        lenrw.set(0)?;
        leniw.set(0)?;
        Ok(operation(it, |ops| &ops.space).map_or(0, |call| call(C, lenrw, leniw)))
    })
}

/// Records an accepted multirate step and its errors.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_UpdateMRIHTol(
    C: SUNAdaptController,
    H: Real,
    tolfac: Real,
    DSM: Real,
    dsm: Real,
) -> SUNErrCode {
    C.call(|it| {
        Ok(operation(it, |ops| &ops.updatemrihtol).map_or(0, |call| call(C, H, tolfac, DSM, dsm)))
    })
}

/// Takes options of the form `Cid.key value` from a command line.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_SetOptions(
    C: SUNAdaptController,
    Cid: Text,
    file_name: Text,
    argc: c_int,
    argv: Array<TextMut>,
) -> SUNErrCode {
    C.call(|it| {
        let code = CommandLine { id: Cid, file_name, argc, argv }.apply(
            DEFAULT_ID,
            None,
            |key, values| {
                Ok::<_, Fault>(match key {
                    "defaults" => Some(SUNAdaptController_SetDefaults(C)),
                    "error_bias" => Some(SUNAdaptController_SetErrorBias(C, values.real()?)),
                    _ => None,
                })
            },
        )?;
        let own = operation(it, |ops| &ops.setoptions).filter(|_| code == 0);
        Ok(own.map_or(code, |call| call(C, Cid, file_name, argc, argv)))
    })
}
