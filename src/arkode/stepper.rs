//! What the driver asks of a family of one-step methods.

use std::any::Any;
use std::ffi::{c_int, c_long};

use super::erk::ExplicitRk;
use super::implicit::StageSolver;
use super::{Error, Integrator, Result};
use crate::control::Controller;
use crate::runtime::options::Arguments;
use crate::runtime::{File, Real};
use crate::solving::statistics::Statistics;
use crate::vector::Vector;

/// A family of one-step methods, y_n -> y_{n+1}.
///
/// The driver owns time, the step size, the weights and the solution; a stepper owns its
/// coefficients, its callbacks and its stage vectors.
pub trait Stepper: Any {
    /// Which of the driver's options apply.
    fn abilities(&self) -> Abilities;

    /// Chooses and checks the method and allocates its vectors, before the first step from a new
    /// state or after a change of method.
    fn prepare(&self, ark: &Integrator, start: Start, tout: Real) -> Result<Method>;

    /// Tries a step of size `ark.h` from `(ark.t, ark.y())` and leaves the result in
    /// `ark.y_next()`.
    fn attempt(&self, ark: &Integrator, previous: Previous) -> Result<Attempt>;

    /// Evaluates y' at `(t, y)`, for dense output and the choice of a first step. It leaves
    /// `ark.forcing` out, for whoever combines derivatives to add in the same pass.
    fn rhs(&self, ark: &Integrator, t: Real, y: Vector, f: Vector, point: Point) -> Result<()>;

    /// Calls of each part of the right-hand side so far.
    fn rhs_evaluations(&self, ark: &Integrator) -> Result<Vec<c_long>>;

    /// Restores the default options.
    fn set_defaults(&self, ark: &Integrator) -> Result<()>;

    /// Gives the stepper's vectors the shape of `ark.y()`, by `Resizer::apply` or by dropping them.
    fn resize(&self, ark: &Integrator, resizer: &super::Resizer) -> Result<()>;

    /// How many vectors the stepper holds.
    fn vector_count(&self) -> usize {
        0
    }

    /// Adds the stepper's rows to the statistics.
    fn statistics(&self, ark: &Integrator, table: &mut Statistics);

    /// Lists the stepper's options.
    fn write_parameters(&self, _ark: &Integrator, _file: File) {}

    /// Lists the stepper's own tolerances, after the driver's.
    fn write_tolerances(&self, _file: File) {}

    /// Asks for the default method of an order.
    fn set_order(&self, _ark: &Integrator, _order: c_int) -> Result<()> {
        Err(Error::Unsupported("a choice of order"))
    }

    /// The stepper's own choice of a first step, if it has one and the user gave none.
    fn first_step(&self, _ark: &Integrator, _tout: Real) -> Result<Option<Real>> {
        Ok(None)
    }

    /// Asks `controller` for the step to follow an attempt of size `ark.h` with this `error`.
    fn propose_step(
        &self,
        ark: &Integrator,
        controller: Controller,
        order: c_int,
        error: Real,
    ) -> Result<Real> {
        controller.estimate_step(ark.h.get(), order, error).map_err(Error::controller)
    }

    /// Tells `controller` that the attempt was accepted.
    fn record_step(&self, ark: &Integrator, controller: Controller, error: Real) -> Result<()> {
        controller.update_h(ark.h.get(), error).map_err(Error::controller)
    }

    /// Follows `ARKodeReset`, which has already stored `(t, y)`.
    fn reset(&self, _ark: &Integrator, _t: Real, _y: Vector) -> Result<()> {
        Ok(())
    }

    /// Follows a reset that may lead far from the last state.
    fn leave_trajectory(&self) {}

    /// Follows `ARKodeSetStepDirection`.
    fn set_direction(&self, _ark: &Integrator, _direction: Real) -> Result<()> {
        Ok(())
    }

    /// Drops whatever slopes it keeps from one step to the next.
    fn forget_slopes(&self) {}

    /// Takes one of the stepper's own command-line options; false if `key` is none of them.
    fn set_option(&self, _ark: &Integrator, _key: &str, _values: &mut Arguments) -> Result<bool> {
        Ok(false)
    }

    /// Writes the last step's solution minus its embedded solution.
    fn local_errors(&self, _ark: &Integrator, _errors: Vector) -> Result<()> {
        Err(Error::Unsupported("local error estimates"))
    }

    /// For relaxation: h Σ b_i ⟨ξ'(z_i), f_i⟩ over the stages of the attempt just made, or `None`
    /// if `gradient`, which evaluates ξ' and lends the result, failed recoverably.
    fn entropy_change(
        &self,
        _ark: &Integrator,
        _gradient: &dyn Fn(Vector) -> Result<Option<Vector>>,
    ) -> Result<Option<Real>> {
        Err(Error::Unsupported("relaxation"))
    }

    /// The explicit Runge-Kutta method that takes the steps, if that is all there is to them.
    /// Checkpointing and discrete adjoints need it.
    fn explicit(&self) -> Option<&ExplicitRk> {
        None
    }

    /// The solver of the implicit stages, if the stepper can have any.
    fn implicit(&self) -> Option<&StageSolver> {
        None
    }
}

/// The optional parts of the driver that a stepper works with.
#[derive(Clone, Copy, Default)]
pub struct Abilities {
    /// Estimates its error, so that steps can adapt.
    pub adaptive: bool,
    /// Implements [`Stepper::entropy_change`].
    pub relaxation: bool,
    /// Adds `ark.forcing` to its stages.
    pub forcing: bool,
    /// Has implicit stages.
    pub implicit: bool,
    /// Takes a mass matrix.
    pub mass: bool,
    /// Also takes controllers of the step and the inner tolerance.
    pub multirate: bool,
    /// Interpolates by Lagrange's formula unless told otherwise.
    pub prefers_lagrange: bool,
    /// Takes steps so long for its order that the interpolant's degree is not held below the order.
    pub interpolates_fully: bool,
}

/// Why the state is new.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    /// A new problem: creation, reinitialization, or a reset or resize before any step.
    First,
    Reset,
    Resize,
}

/// What the driver must know of the method that `prepare` chose.
#[derive(Clone, Copy, Default)]
pub struct Method {
    pub order: c_int,
    /// Zero without an embedding.
    pub embedding_order: c_int,
    /// The derivative at the start of a step must outlive it, for [`Stepper::local_errors`].
    pub rereads_derivative: bool,
}

/// Where the right-hand side is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Point {
    /// At `(ark.t, ark.y())`, a state that no step produced.
    Start,
    /// At `(ark.t, ark.y())`, the end of the last step, whose last stage may have the answer.
    End,
    /// Anywhere else; the stages must stay as they are.
    Other,
}

/// How the previous attempt at this step ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Previous {
    /// There was none.
    None,
    /// A stage solve failed, or the result broke a constraint.
    SolveFailure,
    ErrorTestFailure,
}

/// How an attempt ended, short of an error.
#[derive(Clone, Copy)]
pub enum Attempt {
    /// The weighted norm of the local error, or zero if `ark.estimates_error()` is false;
    /// either way not finite if the solution is not.
    Estimated(Real),
    /// No estimate was wanted, and the driver is to check that the solution is finite.
    Unchecked,
    /// An implicit stage did not converge; a shorter step may.
    Diverged,
    /// The right-hand side failed recoverably, and a shorter step may help.
    RhsRefused,
    /// A multirate method's inner stepper failed recoverably.
    InnerFailed,
    /// Nothing was tried, because the step must first shrink by this factor.
    Shorten(Real),
}
