//! Connects a Rust object to a solver's callbacks for products and preconditioning.

use std::ffi::c_int;

use super::LinearSolver;
use crate::kernels::vector::map;
use crate::runtime::{Context, Fault, Opaque, Real, Required, attempt};
use crate::vector::{Block, N_Vector, Vector};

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

/// An operator A = I − γ ∂f/∂y on host vectors, whose products are difference quotients. A solver
/// can merge their arithmetic with its own, which saves a third of the traffic to memory.
pub trait Differencing {
    /// The pointer by which a solver knows the operator.
    fn operator(&self) -> Opaque;

    /// Evaluates f a small step σ along u = S₂⁻¹ v. Returns the function's flag, and what turns its
    /// value into A u.
    fn probe(&self, v: Vector, length: Length, value: Vector) -> (c_int, Difference);
}

/// The 2-norm of the vector to multiply.
#[derive(Clone, Copy)]
pub enum Length {
    Known(Real),
    /// The vector is first to be scaled by this factor, in its place.
    OneAfter(Real),
}

/// A u = u − c (f(y + σ u) − f), where c = γ / σ.
#[derive(Clone, Copy)]
pub struct Difference {
    pub c: Real,
    pub f: Vector,
}

impl Difference {
    /// Turns w from the value along u = v / scale into A u.
    pub fn product(self, block: &Block, v: Vector, scale: Vector, w: Vector) {
        let (c, cells) = (self.c, block.host_cells_of([w, v, scale, self.f]));
        map(cells, cells[0], move |[moved, v, scale, f]| v / scale - c * (moved - f));
    }

    /// The same, times the scale.
    pub fn scaled_product(self, block: &Block, v: Vector, scale: Vector, w: Vector) {
        let (c, cells) = (self.c, block.host_cells_of([w, v, scale, self.f]));
        map(cells, cells[0], move |[moved, v, scale, f]| v - c * scale * (moved - f));
    }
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
