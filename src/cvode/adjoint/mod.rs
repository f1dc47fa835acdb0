//! Adjoint sensitivities: a recorded forward run, and the backward problems that read it.
//!
//! Each backward problem is an integrator of its own, whose callbacks are those of `bridge`.

pub mod bridge;
mod forward;

use std::cell::Cell;
use std::ffi::{c_int, c_long};

pub use forward::Snapshot;

use self::bridge::Callbacks;
use super::codes::{CV_HERMITE, CV_NORMAL, CV_ONE_STEP, CV_POLYNOMIAL, Dialect};
use super::settings::is_one_step;
use super::{Cvode, Error, Result};
use crate::adjoint::replay::{self, Interpolation, Point, Problems, Tape};
use crate::runtime::{Context, Mem, Opaque, Out, Package, Reading, Real, Required, invalid};
use crate::vector::{N_Vector, Slot, Vector};

pub type Recording = Tape<Snapshot>;

pub struct Adjoint {
    pub tape: Recording,
    problems: Problems<Backward>,
}

/// One backward problem. Its solver has it for user data.
pub struct Backward {
    context: Context,
    forward: Mem<Cvode>,
    pub solver: Mem<Cvode>,
    pub user_data: Cell<Opaque>,
    pub callbacks: Callbacks,
    /// The solution at the last output.
    output: Slot,
}

impl Package for Backward {
    const NAME: &str = "backward problem of CVODES";

    type Error = Error;

    fn context(&self) -> Context {
        self.context
    }
}

impl Drop for Backward {
    fn drop(&mut self) {
        self.solver.free();
    }
}

impl Cvode {
    pub fn adjoint(&self) -> Result<Reading<'_, Adjoint>> {
        self.adjoint.get().ok_or(Error::NoAdjoint)
    }

    pub fn init_adjoint(&self, steps: c_long, interpolation: c_int) -> Result<()> {
        let kind = match interpolation {
            CV_HERMITE => Interpolation::Hermite,
            CV_POLYNOMIAL => Interpolation::Polynomial,
            _ => Err(invalid!("{interpolation} is neither CV_HERMITE nor CV_POLYNOMIAL"))?,
        };
        self.adjoint.set(Adjoint { tape: Tape::new(steps, kind)?, problems: Problems::default() });
        Ok(())
    }

    /// Returns the new problem's index.
    pub fn create_backward(&self, method: c_int) -> Result<c_int> {
        let adjoint = self.adjoint()?;
        let solver = Mem::new(Self::new(method, Dialect::Cvodes, self.context)?)?;
        let problem = Mem::new(Backward {
            context: self.context,
            forward: Mem::of(self),
            solver,
            user_data: Cell::default(),
            callbacks: Callbacks::default(),
            output: Slot::default(),
        })?;
        solver.get()?.user_data.set(problem.opaque());
        Ok(adjoint.problems.add(problem))
    }

    pub fn backward(&self, which: c_int) -> Result<&Backward> {
        Ok(self.adjoint()?.problems.get(which)?.get()?)
    }

    /// `CVodeB`
    pub fn solve_backward(&self, tout: Real, task: c_int) -> Result<c_int> {
        let adjoint = self.adjoint()?;
        let problems = adjoint.problems.all().into_iter().map(|problem| {
            let problem = problem.get()?;
            let output = problem.output.peek();
            let output =
                output.ok_or_else(|| invalid!("a backward problem has not been initialized"))?;
            Ok(Ready { solver: problem.solver.get()?, output })
        });
        let problems = problems.collect::<Result<Vec<_>>>()?;
        let one_step = is_one_step(task)?;
        let sweep = || self.run(|run| replay::sweep(&adjoint.tape, run, &problems, tout, one_step));
        self.context.timed("CVodeB", sweep)
    }

    /// The forward solution at `t`, within the segment now held.
    pub fn write_forward_state(&self, t: Real, out: Vector) -> Result<()> {
        let adjoint = self.adjoint()?;
        out.check_like(self.problem()?.template(), "the output vector")?;
        Ok(adjoint.tape.look_up(t, out, None)?)
    }

    /// Copies a stored point's value and slope to those of `outs` that are given.
    pub fn stored_point(
        &self,
        kind: Interpolation,
        index: c_int,
        outs: [N_Vector; 2],
    ) -> Result<Point> {
        let (adjoint, problem) = (self.adjoint()?, self.problem()?);
        let point = adjoint.tape.point(kind, index)?;
        for (x, out) in point.paired_with(outs) {
            problem.state.space_with(out)?.copy(x, out);
        }
        Ok(point)
    }
}

impl Backward {
    pub fn solver(&self) -> Result<&Cvode> {
        Ok(self.solver.get()?)
    }

    pub fn init(&self, rhs: bridge::Rhs, t0: Real, y0: Vector) -> Result<()> {
        self.forward.get()?.adjoint()?.tape.check_early_start(t0)?;
        let output = y0.duplicate()?;
        self.solver()?.init(bridge::rhs, t0, y0)?;
        self.callbacks.rhs.set(Some(rhs));
        self.output.set(output);
        self.reinit(t0, Some(y0))
    }

    pub fn reinit(&self, t0: Real, y0: N_Vector) -> Result<()> {
        let solver = self.solver()?;
        solver.reinit(t0, y0)?;
        solver.derivative(super::Kind::State, 0, t0, 0, self.output.peek())
    }

    pub fn init_quadrature(&self, rhs: bridge::Rhs, initial: Vector) -> Result<()> {
        self.solver()?.init_quadrature(bridge::quadrature_rhs, initial)?;
        self.callbacks.quadrature_rhs.set(Some(rhs));
        Ok(())
    }

    /// Copies the last output, and returns its time.
    pub fn write_output(&self, out: N_Vector) -> Result<Real> {
        let (solver, out) = (self.solver()?, out.required("yB")?);
        solver.problem()?.state.space_with(out)?.copy(self.output.get(), out);
        Ok(solver.reported.get())
    }
}

/// A backward problem that has been initialized.
struct Ready<'a> {
    solver: &'a Cvode,
    output: Vector,
}

impl replay::Backward for Ready<'_> {
    type Error = Error;

    fn time(&self) -> Real {
        self.solver.progress.now.t.get()
    }

    fn reported(&self) -> Real {
        self.solver.reported.get()
    }

    fn is_fresh(&self) -> bool {
        self.solver.progress.now.steps.get() == 0
    }

    fn covers(&self, t: Real) -> bool {
        self.solver.covers(t)
    }

    fn advance(&self, stop: Real, tout: Real, one_step: bool) -> Result<c_int> {
        self.solver.stop_time.restore(Some(stop));
        let task = if one_step { CV_ONE_STEP } else { CV_NORMAL };
        self.solver.solve(tout, task, (Out::NULL, self.output), None)
    }
}
