//! IDA: integrates differential-algebraic equations F(t, y, y') = 0.
//!
//! ```c before
//! #include <ida/ida_ls.h>
//! #include <stdio.h>
//! #include <sundials/sundials_core.h>
//! ```

use std::ffi::c_int;

use crate::runtime::{Array, Opaque, Real};
use crate::vector::{N_Vector, Vector};

mod command_line;
mod getters;
mod setters;
mod solve;

pub use crate::ida::codes::plain::*;
pub use command_line::*;
pub use getters::*;
pub use setters::*;
pub use solve::*;

/// Solve up to the output time.
pub const IDA_NORMAL: c_int = 1;
/// Return after one step.
pub const IDA_ONE_STEP: c_int = 2;
/// Find the algebraic components of y, and the differential ones of y'.
pub const IDA_YA_YDP_INIT: c_int = 1;
/// Find all of y, given y'.
pub const IDA_Y_INIT: c_int = 2;

/// Writes F(t, y, y') to `rr`. A positive result asks for a shorter step, and a negative one ends
/// the solve.
pub type IDAResFn = Option<
    extern "C-unwind" fn(tt: Real, yy: Vector, yp: Vector, rr: Vector, user_data: Opaque) -> c_int,
>;

/// Writes the event functions to `gout`.
pub type IDARootFn = Option<
    extern "C-unwind" fn(
        t: Real,
        y: Vector,
        yp: Vector,
        gout: Array<Real>,
        user_data: Opaque,
    ) -> c_int,
>;

/// Writes the error weights of `y`.
pub type IDAEwtFn =
    Option<extern "C-unwind" fn(y: N_Vector, ewt: N_Vector, user_data: Opaque) -> c_int>;
