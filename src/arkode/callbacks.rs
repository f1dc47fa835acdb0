//! The functions that a user gives to the driver. Each returns zero on success.

use std::ffi::c_int;

use crate::runtime::{Array, Opaque, Out, Real};
use crate::vector::Vector;

/// Writes `f(t, y)`. A positive return asks for a shorter step, where that can help.
pub type RhsFn = extern "C-unwind" fn(t: Real, y: Vector, ydot: Vector, user_data: Opaque) -> c_int;

/// Writes the values of the functions whose roots are sought.
pub type RootFn =
    extern "C-unwind" fn(t: Real, y: Vector, gout: Array<Real>, user_data: Opaque) -> c_int;

/// Sees a stage or a step before it is used.
pub type PostprocessFn = extern "C-unwind" fn(t: Real, y: Vector, user_data: Opaque) -> c_int;

/// Gives the largest stable step from `(t, y)`.
pub type StabilityFn =
    extern "C-unwind" fn(y: Vector, t: Real, hstab: Out<Real>, user_data: Opaque) -> c_int;

/// Gives `y` the shape of `ytemplate`, in place.
pub type ResizeFn = extern "C-unwind" fn(y: Vector, ytemplate: Vector, user_data: Opaque) -> c_int;

/// Gives the quantity that relaxation conserves or dissipates.
pub type RelaxFn = extern "C-unwind" fn(y: Vector, r: Out<Real>, user_data: Opaque) -> c_int;

/// Writes the gradient of that quantity.
pub type RelaxJacFn = extern "C-unwind" fn(y: Vector, gradient: Vector, user_data: Opaque) -> c_int;

/// Gives the next step from the last three steps and their errors, newest first.
pub type AdaptFn = extern "C-unwind" fn(
    y: Vector,
    t: Real,
    h1: Real,
    h2: Real,
    h3: Real,
    e1: Real,
    e2: Real,
    e3: Real,
    q: c_int,
    p: c_int,
    hnew: Out<Real>,
    user_data: Opaque,
) -> c_int;
