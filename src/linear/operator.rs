//! Connects a Rust object to a solver's callbacks for products and preconditioning.

use std::ffi::c_int;

use super::LinearSolver;
use crate::runtime::{Context, Fault, Opaque, Real, Required, attempt};
use crate::vector::{N_Vector, Vector};

/// The flag of a user's callback, unless a fault kept it from being called.
pub type Reply = Result<c_int, Fault>;

/// The matrix of a linear system, as an iterative solver sees it.
///
/// It must stay at its address for as long as a solver that is connected to it is used.
pub trait Operator {
    fn context(&self) -> Context;

    fn apply(&self, v: Vector, product: Vector) -> Reply;

    fn prepare_preconditioner(&self) -> Reply;

    fn precondition(&self, r: Vector, z: Vector, tolerance: Real, side: c_int) -> Reply;
}

impl LinearSolver {
    pub fn connect_product<O: Operator>(self, operator: &O) -> c_int {
        self.set_a_times(Opaque::to(operator), Some(apply::<O>))
    }

    /// Gives the solver a preconditioner's setup and solve, as far as there are any.
    pub fn connect_preconditioner<O: Operator>(self, operator: &O, parts: (bool, bool)) -> c_int {
        let setup = parts.0.then_some(prepare::<O> as _);
        let solve = parts.1.then_some(precondition::<O> as _);
        self.set_preconditioner(Opaque::to(operator), setup, solve)
    }
}

#[inline]
fn call<O: Operator>(data: Opaque, work: impl FnOnce(&O) -> Reply) -> c_int {
    // SAFETY: a solver hands back the pointer that came with the function.
    let Some(operator) = (unsafe { data.cast::<O>() }) else { return -1 };
    attempt(Some(operator.context()), || work(&operator))
}

extern "C-unwind" fn apply<O: Operator>(data: Opaque, v: N_Vector, z: N_Vector) -> c_int {
    call(data, |operator: &O| operator.apply(v.required("v")?, z.required("z")?))
}

extern "C-unwind" fn prepare<O: Operator>(data: Opaque) -> c_int {
    call(data, O::prepare_preconditioner)
}

extern "C-unwind" fn precondition<O: Operator>(
    data: Opaque,
    r: N_Vector,
    z: N_Vector,
    tolerance: Real,
    side: c_int,
) -> c_int {
    call(data, |operator: &O| {
        operator.precondition(r.required("r")?, z.required("z")?, tolerance, side)
    })
}
