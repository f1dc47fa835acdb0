//! `SUNAdjointStepper`: the backward half of a discrete adjoint.

use std::cell::Cell;
use std::ffi::{c_int, c_long};

use super::checkpoints::Scheme;
use crate::flow::{Flow, SUNStepper_};
use crate::runtime::{Context, Destroy, Fault, Handle, InContext, Opaque, Owned, Real, SUNContext};
use crate::vector::Vector;

/// Carries a gradient back through a forward run.
pub type SUNAdjointStepper = Option<Handle<SUNAdjointStepper_>>;

/// Writes the transposed Jacobians, by state and by parameters, times the first part of `sens`.
pub type AdjointRhsFn = extern "C-unwind" fn(
    t: Real,
    y: Vector,
    sens: Vector,
    sens_dot: Vector,
    user_data: Opaque,
) -> c_int;

/// How a gradient is carried back.
pub trait Sweep {
    /// Goes back to `tout`, or by one step, and returns the time reached.
    fn evolve(&self, tout: Real, one_step: bool, sens: Vector) -> Result<Real, Fault>;

    /// Starts the forward problem over from one state, and the backward one from another.
    fn reinit(&self, forward: (Real, Vector), backward: (Real, Vector)) -> Result<(), Fault>;

    /// Takes the forward steps from number `step` to `tf` again, offering each to the scheme.
    fn recompute(&self, step: c_long, t0: Real, y: Vector, tf: Real) -> Result<(), Fault>;

    fn set_user_data(&self, _data: Opaque) {}

    fn steps(&self) -> Result<c_long, Fault>;

    fn recomputed_steps(&self) -> c_long;
}

#[repr(C)]
pub struct SUNAdjointStepper_ {
    pub(crate) sweep: Box<dyn Sweep>,
    pub(crate) context: Context,
}

impl SUNAdjointStepper_ {
    pub fn new(sweep: impl Sweep + 'static, context: Context) -> Result<Owned<Self>, Fault> {
        Owned::new(Self { sweep: Box::new(sweep), context })
    }
}

impl InContext for SUNAdjointStepper_ {
    const NAME: &str = "adjoint stepper";

    fn context(&self) -> SUNContext {
        Some(self.context)
    }
}

impl Destroy for SUNAdjointStepper_ {}

/// A user's own steppers, for the two directions.
pub struct Pair {
    pub forward: Flow,
    pub backward: Flow,
    pub scheme: Option<Scheme>,
    /// Those of the two that were given to us.
    pub owned: Vec<Owned<SUNStepper_>>,
    pub recomputed: Cell<c_long>,
}

impl Sweep for Pair {
    fn evolve(&self, tout: Real, one_step: bool, sens: Vector) -> Result<Real, Fault> {
        if one_step { self.backward.one_step(tout, sens) } else { self.backward.evolve(tout, sens) }
    }

    fn reinit(&self, (t0, y0): (Real, Vector), (tf, sf): (Real, Vector)) -> Result<(), Fault> {
        self.recomputed.set(0);
        // ARKODE's steppers, for one, can only be reset.
        let restart = |flow: Flow, t, y| match flow.ops.reinit.get() {
            Some(_) => flow.reinit(t, y),
            None => flow.reset(t, y),
        };
        restart(self.backward, tf, sf)?;
        restart(self.forward, t0, y0)
    }

    fn recompute(&self, step: c_long, t0: Real, y: Vector, tf: Real) -> Result<(), Fault> {
        let scheme = self.scheme.ok_or(Fault::NullArgument("the checkpoint scheme"))?;
        self.forward.reset(t0, y)?;
        self.forward.reset_checkpoint_index(step)?;
        self.forward.set_stop_time(tf)?;
        let before = self.forward.steps()?;
        scheme.set_dense(true)?;
        let outcome = self.forward.evolve(tf, y);
        outcome.and(scheme.set_dense(false))?;
        self.recomputed.set(self.recomputed.get() + self.forward.steps()? - before);
        Ok(())
    }

    fn steps(&self) -> Result<c_long, Fault> {
        self.backward.steps()
    }

    fn recomputed_steps(&self) -> c_long {
        self.recomputed.get()
    }
}
