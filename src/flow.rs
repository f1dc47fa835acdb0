//! `SUNStepper`: the flow of some initial-value problem, followed by an integrator or by formula.
//!
//! Splitting, forcing, multirate and adjoint methods drive their parts through it.

#![forbid(unsafe_code)]

use std::cell::Cell;
use std::ffi::{c_int, c_long};

use crate::runtime::{
    Array, Context, Destroy, Fault, Handle, InContext, Op, Opaque, Out, Owned, Real, SUNContext,
    SUNErrCode, c_enum,
};
use crate::vector::{N_Vector, Vector};

pub type Flow = Handle<SUNStepper_>;

/// An integrator, or any other way to follow a solution in time.
pub type SUNStepper = Option<Handle<SUNStepper_>>;

c_enum! {
    /// Where the right-hand side is wanted.
    pub enum SUNFullRhsMode {
        /// At a state that no step produced.
        #[doc(alias = "SUN_FULLRHS_START")]
        Start = 0,
        /// At the end of the last step.
        #[doc(alias = "SUN_FULLRHS_END")]
        End = 1,
        /// Anywhere else.
        #[doc(alias = "SUN_FULLRHS_OTHER")]
        Other = 2,
    }
}

/// Advances to `tout`, and gives the solution and the time reached.
pub type SUNStepperEvolveFn = Option<
    extern "C-unwind" fn(
        stepper: SUNStepper,
        tout: Real,
        vret: N_Vector,
        tret: Out<Real>,
    ) -> SUNErrCode,
>;
/// Takes one step towards `tout`, and gives the solution and the time reached.
pub type SUNStepperOneStepFn = Option<
    extern "C-unwind" fn(
        stepper: SUNStepper,
        tout: Real,
        vret: N_Vector,
        tret: Out<Real>,
    ) -> SUNErrCode,
>;
/// Writes the right-hand side at `(t, v)`.
pub type SUNStepperFullRhsFn = Option<
    extern "C-unwind" fn(
        stepper: SUNStepper,
        t: Real,
        v: N_Vector,
        f: N_Vector,
        mode: SUNFullRhsMode,
    ) -> SUNErrCode,
>;
/// Starts a new problem at `(t0, v0)`.
pub type SUNStepperReInitFn =
    Option<extern "C-unwind" fn(stepper: SUNStepper, t0: Real, v0: N_Vector) -> SUNErrCode>;
/// Moves to `(t, v)`, and keeps the statistics.
pub type SUNStepperResetFn =
    Option<extern "C-unwind" fn(stepper: SUNStepper, t: Real, v: N_Vector) -> SUNErrCode>;
/// Sets the number of the next checkpoint.
pub type SUNStepperResetCheckpointIndexFn =
    Option<extern "C-unwind" fn(stepper: SUNStepper, index: c_long) -> SUNErrCode>;
/// Sets a time that must not be passed.
pub type SUNStepperSetStopTimeFn =
    Option<extern "C-unwind" fn(stepper: SUNStepper, tstop: Real) -> SUNErrCode>;
/// Sets the direction of time by a sign.
pub type SUNStepperSetStepDirectionFn =
    Option<extern "C-unwind" fn(stepper: SUNStepper, stepdir: Real) -> SUNErrCode>;
/// Adds a polynomial in `(t - tshift) / tscale` to the right-hand side.
pub type SUNStepperSetForcingFn = Option<
    extern "C-unwind" fn(
        stepper: SUNStepper,
        tshift: Real,
        tscale: Real,
        forcing: Array<N_Vector>,
        nforcing: c_int,
    ) -> SUNErrCode,
>;
/// Gives the number of steps so far.
pub type SUNStepperGetNumStepsFn =
    Option<extern "C-unwind" fn(stepper: SUNStepper, nst: Out<c_long>) -> SUNErrCode>;
/// Frees the content.
pub type SUNStepperDestroyFn = Option<extern "C-unwind" fn(stepper: SUNStepper) -> SUNErrCode>;

/// Any may be absent.
#[derive(Default)]
pub struct Operations {
    pub evolve: Cell<SUNStepperEvolveFn>,
    pub one_step: Cell<SUNStepperOneStepFn>,
    pub full_rhs: Cell<SUNStepperFullRhsFn>,
    pub reinit: Cell<SUNStepperReInitFn>,
    pub reset: Cell<SUNStepperResetFn>,
    pub reset_checkpoint_index: Cell<SUNStepperResetCheckpointIndexFn>,
    pub set_stop_time: Cell<SUNStepperSetStopTimeFn>,
    pub set_direction: Cell<SUNStepperSetStepDirectionFn>,
    pub set_forcing: Cell<SUNStepperSetForcingFn>,
    pub steps: Cell<SUNStepperGetNumStepsFn>,
    pub destroy: Cell<SUNStepperDestroyFn>,
}

#[repr(C)]
pub struct SUNStepper_ {
    pub(crate) content: Cell<Opaque>,
    pub(crate) context: Context,
    /// What the integrator behind it last returned.
    pub(crate) last_flag: Cell<c_int>,
    pub(crate) ops: Operations,
}

impl SUNStepper_ {
    /// A stepper without operations.
    pub fn new(context: Context, content: Opaque) -> Result<Owned<Self>, Fault> {
        let (content, last_flag) = (Cell::new(content), Cell::new(0));
        Owned::new(Self { content, context, last_flag, ops: Operations::default() })
    }
}

impl InContext for SUNStepper_ {
    const NAME: &str = "stepper";

    fn context(&self) -> SUNContext {
        Some(self.context)
    }
}

impl Destroy for SUNStepper_ {}

impl Drop for SUNStepper_ {
    fn drop(&mut self) {
        self.ops.destroy.get().map(|destroy| destroy(Some(Handle::to(self))));
    }
}

/// Calls an operation, which messages know by the `name` of its export.
#[inline]
fn operate<F: Copy>(
    operation: &Op<F>,
    name: &'static str,
    call: impl FnOnce(F) -> SUNErrCode,
) -> Result<(), Fault> {
    Fault::check(call(operation.get().ok_or(Fault::Unsupported(name))?), name)
}

impl Flow {
    /// Returns the time reached.
    pub fn evolve(self, tout: Real, y: Vector) -> Result<Real, Fault> {
        self.advance(&self.ops.evolve, "SUNStepper_Evolve", tout, y)
    }

    /// Returns the time reached.
    pub fn one_step(self, tout: Real, y: Vector) -> Result<Real, Fault> {
        self.advance(&self.ops.one_step, "SUNStepper_OneStep", tout, y)
    }

    fn advance(
        self,
        operation: &Cell<SUNStepperEvolveFn>,
        name: &'static str,
        tout: Real,
        y: Vector,
    ) -> Result<Real, Fault> {
        // A stepper that always arrives may not trouble to say so.
        let mut reached = tout;
        operate(operation, name, |call| call(Some(self), tout, Some(y), Out::to(&mut reached)))?;
        Ok(reached)
    }

    pub fn full_rhs(
        self,
        t: Real,
        y: Vector,
        f: Vector,
        mode: SUNFullRhsMode,
    ) -> Result<(), Fault> {
        operate(&self.ops.full_rhs, "SUNStepper_FullRhs", |call| {
            call(Some(self), t, Some(y), Some(f), mode)
        })
    }

    pub fn reinit(self, t: Real, y: Vector) -> Result<(), Fault> {
        operate(&self.ops.reinit, "SUNStepper_ReInit", |call| call(Some(self), t, Some(y)))
    }

    pub fn reset(self, t: Real, y: Vector) -> Result<(), Fault> {
        operate(&self.ops.reset, "SUNStepper_Reset", |call| call(Some(self), t, Some(y)))
    }

    pub fn reset_checkpoint_index(self, index: c_long) -> Result<(), Fault> {
        let name = "SUNStepper_ResetCheckpointIndex";
        operate(&self.ops.reset_checkpoint_index, name, |call| call(Some(self), index))
    }

    pub fn set_stop_time(self, t: Real) -> Result<(), Fault> {
        operate(&self.ops.set_stop_time, "SUNStepper_SetStopTime", |call| call(Some(self), t))
    }

    pub fn set_direction(self, sign: Real) -> Result<(), Fault> {
        operate(&self.ops.set_direction, "SUNStepper_SetStepDirection", |call| {
            call(Some(self), sign)
        })
    }

    /// The same, if the stepper has that operation.
    pub fn face(self, sign: Real) -> Result<(), Fault> {
        if self.ops.set_direction.get().is_some() { self.set_direction(sign) } else { Ok(()) }
    }

    /// Adds `Σ_k terms[k] ((t - shift) / scale)^k` to the right-hand side. The stepper may keep the
    /// address of the terms until it is given others, or none.
    pub fn set_forcing(self, shift: Real, scale: Real, terms: &[Vector]) -> Result<(), Fault> {
        let array = if terms.is_empty() { Array::NULL } else { Array::of_vectors(terms) };
        let count = terms.len() as c_int;
        operate(&self.ops.set_forcing, "SUNStepper_SetForcing", |call| {
            call(Some(self), shift, scale, array, count)
        })
    }

    pub fn steps(self) -> Result<c_long, Fault> {
        let mut steps = 0;
        operate(&self.ops.steps, "SUNStepper_GetNumSteps", |call| {
            call(Some(self), Out::to(&mut steps))
        })?;
        Ok(steps)
    }
}
