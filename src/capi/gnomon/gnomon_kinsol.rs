//! Ready callbacks that adapt KINSOL's Anderson acceleration. They ignore the user's data.
//!
//! ```c before
//! #include <kinsol/kinsol.h>
//! ```

use std::ffi::{c_int, c_long};

use crate::kinsol::strategies::{gain_damping, nearly_dependent};
use crate::runtime::{Array, Fault, Object, Opaque, Out, Real, Required, invalid, sunbooleantype};
use crate::vector::{N_Vector, given};

fn columns(depth: c_long) -> Result<usize, Fault> {
    depth.try_into().map_err(|_| invalid!("depth is {depth}, but cannot be negative"))
}

/// For `KINSetDampingFn`: damps from 0.9 to 0.4, as the least-squares step gains less.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn GnomonKINGainDamping(
    _iter: c_long,
    u_val: N_Vector,
    g_val: N_Vector,
    qt_fn: Array<Real>,
    depth: c_long,
    _user_data: Opaque,
    damping_factor: Out<Real>,
) -> c_int {
    u_val.call(|u| {
        let g = g_val.required("g_val")?;
        g.check_like(u, "g_val")?;
        damping_factor.set(gain_damping(u, g, qt_fn.slice(columns(depth)?)?)?)
    })
}

/// For `KINSetDepthFn`: drops each column that nearly depends on newer ones.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn GnomonKINFilterDepth(
    _iter: c_long,
    u_val: N_Vector,
    _g_val: N_Vector,
    _f_val: N_Vector,
    df: Array<N_Vector>,
    _R_mat: Array<Real>,
    depth: c_long,
    _user_data: Opaque,
    new_depth: Out<c_long>,
    remove_index: Array<sunbooleantype>,
) -> c_int {
    u_val.call(|_| {
        let marks = remove_index.cells(columns(depth)?)?;
        let goes = nearly_dependent(given(df, marks.len())?);
        marks.iter().zip(&goes).for_each(|(mark, &goes)| mark.set(goes.into()));
        new_depth.set(goes.iter().filter(|&&goes| !goes).count() as c_long)
    })
}
