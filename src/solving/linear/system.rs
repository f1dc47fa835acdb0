//! What the interface must know of the package that it serves.

use std::ffi::{c_int, c_long};

use super::MassSolver;
use crate::runtime::{Borrowing, Opaque, Real};
use crate::vector::{Space, Vector};

/// Whose Newton iteration is served. This fixes the matrix A and the numbering of flags.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Package {
    /// A = M − γ ∂f/∂y.
    Arkode,
    /// A = I − γ ∂f/∂y.
    Cvode,
    /// A = ∂F/∂y + γ ∂F/∂y′.
    Ida,
    /// A = ∂F/∂y.
    Kinsol,
}

/// The nonlinear system under Newton's iteration.
pub trait System {
    /// The arithmetic of its vectors, which is all that a direct solve asks for.
    fn space(&self) -> Space {
        self.point().y.space()
    }

    /// Where the system is to be linearized now.
    fn point(&self) -> Point;

    /// Calls the user's function at time `at.t` for a difference quotient, which the interface
    /// counts. Only a DAE is given `yp`.
    fn evaluate(&self, at: &Point, y: Vector, yp: Option<Vector>, value: Vector) -> c_int;

    /// The mass matrix, unless it is the identity.
    fn mass(&self) -> Option<&MassSolver> {
        None
    }
}

/// A point of linearization, with all that callbacks and difference quotients need there.
#[derive(Clone, Copy)]
pub struct Point {
    pub t: Real,
    pub y: Vector,
    /// y′, for a DAE.
    pub yp: Option<Vector>,
    /// The right-hand side or residual at this point.
    pub f: Vector,
    /// The γ of [`Package`], which IDA calls c_j.
    pub gamma: Real,
    /// The step size.
    pub h: Real,
    /// Steps, or KINSOL's iterations, so far.
    pub step: c_long,
    /// The error weights, or KINSOL's scaling of y.
    pub weights: Vector,
    /// The weights of `f`: the same, or ARKODE's residual weights, or KINSOL's scaling of F.
    pub residual_weights: Vector,
    /// Signs that a perturbed y must keep.
    pub constraints: Option<Vector>,
    /// The relative size of a perturbation: [`SQRT_ROUNDOFF`], unless KINSOL was told otherwise.
    pub relative_increment: Real,
    /// What the linear solver's callbacks receive as their user data.
    pub data: Opaque,
}

/// The system that a setup or a solve is about.
#[derive(Clone, Copy)]
pub(super) struct Linearization<'a> {
    pub system: &'a dyn System,
    pub at: &'a Point,
    pub space: Space,
}

impl Borrowing for Linearization<'static> {
    type For<'a> = Linearization<'a>;
}

/// The square root of the unit roundoff.
pub const SQRT_ROUNDOFF: Real = 1.0 / (1u64 << 26) as Real;

/// Why a setup is wanted. An ODE's saved Jacobian may then serve again; others' never does.
#[derive(Clone, Copy, PartialEq)]
pub enum Cause {
    /// γ has drifted, many steps have passed, or an error test failed.
    Routine,
    /// Newton's iteration failed on old data, made when γ was smaller by the factor `ratio`.
    Stalled { ratio: Real },
    /// A new problem, or a failure that shortened the step: evaluate the Jacobian afresh.
    Fresh,
}

/// One linear system of a Newton iteration.
#[derive(Clone, Copy)]
pub struct Request {
    /// The weights of the right side: the point's `residual_weights`, or a sensitivity's own.
    pub weights: Vector,
    /// The tolerance of the nonlinear iteration, which the interface tightens by its own factor.
    /// KINSOL gives the bound on the scaled residual's 2-norm itself.
    pub tolerance: Real,
    /// γ over its value at the last setup; 1 for KINSOL.
    pub ratio: Real,
    /// This is the first iteration of the nonlinear solve.
    pub first: bool,
}

/// How a setup or a solve ended, short of an error.
#[derive(Clone, Copy, PartialEq, Eq)]
#[must_use]
pub enum Outcome {
    Done,
    /// It failed, but may succeed with a new Jacobian or a shorter step.
    Recoverable,
}
