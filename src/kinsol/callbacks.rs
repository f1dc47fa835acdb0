//! The user's functions.

#![allow(non_snake_case)]

use std::ffi::{c_int, c_long};

use crate::runtime::{Array, Opaque, Out, Real, sunbooleantype};
use crate::vector::{N_Vector, Vector};

pub(crate) type Function = crate::solving::linear::callbacks::algebraic::Function;

/// Evaluates F, or G for a fixed-point iteration. A positive flag asks for a shorter step.
pub type KINSysFn =
    Option<extern "C-unwind" fn(uu: Vector, fval: Vector, user_data: Opaque) -> c_int>;

/// Chooses the damping factor, in (0, 1], for iteration `iter`.
///
/// `qt_fn` holds the `depth` entries of Qᵀf, and is NULL for a step without acceleration.
pub type KINDampingFn = Option<
    extern "C-unwind" fn(
        iter: c_long,
        u_val: N_Vector,
        g_val: N_Vector,
        qt_fn: Array<Real>,
        depth: c_long,
        user_data: Opaque,
        damping_factor: Out<Real>,
    ) -> c_int,
>;

/// Chooses which of the `depth` columns of the history `df` = Q `R_mat` to keep, oldest first.
///
/// Those marked in `remove_index` go, and then the oldest until at most `new_depth` are left.
pub type KINDepthFn = Option<
    extern "C-unwind" fn(
        iter: c_long,
        u_val: N_Vector,
        g_val: N_Vector,
        f_val: N_Vector,
        df: Array<N_Vector>,
        R_mat: Array<Real>,
        depth: c_long,
        user_data: Opaque,
        new_depth: Out<c_long>,
        remove_index: Array<sunbooleantype>,
    ) -> c_int,
>;
