//! Adjoints: the forward run on a tape, and backward problems that are integrators themselves.

mod backward;
pub mod bridge;
mod forward;

use std::cell::RefCell;
use std::ffi::{c_int, c_long};

pub use backward::Role;
pub use forward::Snapshot;

use super::{Error, Integrator, Result};
use crate::adjoint::replay::{self, Interpolation, Point};
use crate::runtime::{Mem, Reading, invalid, require};
use crate::vector::N_Vector;

pub type Tape = replay::Tape<Snapshot>;

pub struct Adjoint {
    pub tape: Tape,
    problems: RefCell<Vec<Mem<Integrator>>>,
}

impl Drop for Adjoint {
    fn drop(&mut self) {
        self.problems.take().into_iter().for_each(Mem::free);
    }
}

impl Integrator {
    pub fn init_adjoint(&self, steps: c_long, kind: Interpolation) -> Result<()> {
        self.adjoint.set(Adjoint { tape: Tape::new(steps, kind)?, problems: RefCell::default() });
        Ok(())
    }

    pub fn free_adjoint(&self) {
        self.adjoint.clear();
    }

    pub fn adjoint(&self) -> Result<Reading<'_, Adjoint>> {
        self.adjoint.get().ok_or(Error::NoAdjoint)
    }

    /// Copies a point of the tape to whichever vectors are given.
    pub fn give_point(
        &self,
        kind: Interpolation,
        index: c_int,
        y: N_Vector,
        yp: N_Vector,
    ) -> Result<Point> {
        let tape = &self.adjoint()?.tape;
        require!(tape.kind() == kind, "the forward run is kept for another kind of interpolation");
        let (point, history) = (tape.point(index)?, &self.problem()?.state.history);
        for (ours, theirs) in [Some(point.value).zip(y), point.slope.zip(yp)].into_iter().flatten()
        {
            history.give(ours, theirs)?;
        }
        Ok(point)
    }

    /// Adds a backward problem, and returns its index.
    pub fn create_backward(&self) -> Result<c_int> {
        let (adjoint, backward) = (self.adjoint()?, Self::create(self.context)?);
        backward.get()?.role.set(Role::new(Mem::of(self)));
        let mut problems = adjoint.problems.borrow_mut();
        problems.push(backward);
        Ok(problems.len() as c_int - 1)
    }

    pub fn backward(&self, which: c_int) -> Result<Mem<Self>> {
        let adjoint = self.adjoint()?;
        let problems = adjoint.problems.borrow();
        let problem = usize::try_from(which).ok().and_then(|which| problems.get(which).copied());
        let count = problems.len();
        Ok(problem
            .ok_or_else(|| invalid!("backward problem {which} is not among the {count} created"))?)
    }
}
