//! KINSOL: solves systems of nonlinear equations.
//!
//! ```c before
//! #include <kinsol/kinsol_ls.h>
//! #include <stdio.h>
//! #include <sundials/sundials_core.h>
//! ```

pub mod inputs;
pub mod outputs;

use std::ffi::c_int;

pub use crate::kinsol::callbacks::{KINDampingFn, KINDepthFn, KINSysFn};
pub use crate::kinsol::error::*;
use crate::kinsol::{Kinsol, Strategy};
use crate::runtime::{Mem, Opaque, Out, Required, SUNContext, Text, TextMut, invalid};
use crate::vector::N_Vector;

/// Newton's method, with full steps.
pub const KIN_NONE: c_int = 0;
/// Newton's method, with a line search.
pub const KIN_LINESEARCH: c_int = 1;
/// Picard's iteration.
pub const KIN_PICARD: c_int = 2;
/// Fixed-point iteration.
pub const KIN_FP: c_int = 3;

/// A handler of messages, which no function takes any longer.
pub type KINInfoHandlerFn =
    Option<extern "C-unwind" fn(module: Text, function: Text, msg: TextMut, user_data: Opaque)>;

/// Makes a solver with the default settings.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINCreate(sunctx: SUNContext) -> Mem<Kinsol> {
    Mem::create(sunctx, |context| Ok(Mem::new(Kinsol::new(context))?))
}

/// Sets the system function, for vectors like `tmpl`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINInit(kinmem: Mem<Kinsol>, func: KINSysFn, tmpl: N_Vector) -> c_int {
    kinmem.call(|kin| kin.initialize(func.required("func")?, tmpl.required("tmpl")?))
}

/// Solves from the guess in `uu`, with these diagonal scalings of the unknowns and the residual.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINSol(
    kinmem: Mem<Kinsol>,
    uu: N_Vector,
    strategy: c_int,
    u_scale: N_Vector,
    f_scale: N_Vector,
) -> c_int {
    kinmem.call(|kin| {
        let strategy = match strategy {
            KIN_NONE => Strategy::Newton,
            KIN_LINESEARCH => Strategy::LineSearch,
            KIN_PICARD => Strategy::Picard,
            KIN_FP => Strategy::FixedPoint,
            _ => return Err(invalid!("{strategy} is not a strategy").into()),
        };
        kin.solve(uu.required("uu")?, strategy, [u_scale, f_scale])
    })
}

/// Frees the solver, and sets the pointer to NULL.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn KINFree(kinmem: Out<Mem<Kinsol>>) {
    kinmem.take().free();
}
