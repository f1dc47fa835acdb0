//! Adjoints: the forward run on a tape, and backward problems that are integrators themselves.

mod backward;
pub mod bridge;
mod forward;

use std::ffi::{c_int, c_long};

pub use backward::Role;
pub use forward::Snapshot;

use super::{Error, Integrator, Result};
use crate::adjoint::replay::{self, Interpolation, Point, Problems};
use crate::runtime::{Mem, Reading, Real};
use crate::vector::{N_Vector, Vector};

pub type Tape = replay::Tape<Snapshot>;

pub struct Adjoint {
    pub tape: Tape,
    problems: Problems<Integrator>,
}

impl Integrator {
    pub fn init_adjoint(&self, steps: c_long, kind: Interpolation) -> Result<()> {
        self.adjoint.set(Adjoint { tape: Tape::new(steps, kind)?, problems: Problems::default() });
        Ok(())
    }

    pub fn free_adjoint(&self) {
        self.adjoint.clear();
    }

    pub fn adjoint(&self) -> Result<Reading<'_, Adjoint>> {
        self.adjoint.get().ok_or(Error::NoAdjoint)
    }

    /// The forward solution and its slope at `t`, within the segment now held.
    pub fn write_forward_state(&self, t: Real, y: Vector, yp: Vector) -> Result<()> {
        let (adjoint, history) = (self.adjoint()?, &self.problem()?.state.history);
        history.exchange(y, "yy")?;
        history.exchange(yp, "yp")?;
        Ok(adjoint.tape.look_up(t, y, Some(yp))?)
    }

    /// Copies a stored point's value and slope to those of `outs` that are given.
    pub fn stored_point(
        &self,
        kind: Interpolation,
        index: c_int,
        outs: [N_Vector; 2],
    ) -> Result<Point> {
        let point = self.adjoint()?.tape.point(kind, index)?;
        let history = &self.problem()?.state.history;
        point.paired_with(outs).try_for_each(|(x, out)| history.give(x, out))?;
        Ok(point)
    }

    /// Adds a backward problem, and returns its index.
    pub fn create_backward(&self) -> Result<c_int> {
        let (adjoint, backward) = (self.adjoint()?, Self::create(self.context)?);
        backward.get()?.role.set(Role::new(Mem::of(self)));
        Ok(adjoint.problems.add(backward))
    }

    pub fn backward(&self, which: c_int) -> Result<Mem<Self>> {
        Ok(self.adjoint()?.problems.get(which)?)
    }
}
