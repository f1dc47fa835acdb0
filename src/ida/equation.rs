//! The corrector equation F(t, ŷ + e, ŷ′ + cⱼ e) = 0, as the nonlinear and linear solvers see it.

use std::cell::Cell;
use std::ffi::c_int;

use super::Group;
use super::codes::IDA_NLS_FAIL;
use super::error::{Attempted, Trouble};
use super::run::Run;
use crate::kernels::vector::larger;
use crate::nonlinear::{self, Bundle, NonlinearSolver, Setback, Trial, Verdict};
use crate::runtime::{Array, Mem, Opaque, Real};
use crate::solving::linear::{self, Point, SQRT_ROUNDOFF};
use crate::solving::statistics::count;
use crate::vector::{ANY, N_Vector, Own, Space, Stretch, Vector, pass, sum};

impl linear::System for Run<'_> {
    #[inline]
    fn space(&self) -> Space {
        self.state().history.space
    }

    fn point(&self) -> Point {
        let (state, stride) = (self.state(), self.stride());
        Point {
            t: self.now.get(),
            y: *state.y,
            yp: Some(*state.yp),
            f: *self.problem.residual,
            gamma: self.cj(),
            h: stride.h,
            step: stride.steps,
            weights: *state.history.weights,
            residual_weights: *state.history.weights,
            constraints: self.constraints.get(),
            relative_increment: SQRT_ROUNDOFF,
            data: self.callback_data(),
        }
    }

    fn evaluate(&self, at: &Point, y: Vector, yp: N_Vector, value: Vector) -> c_int {
        (self.problem.function)(at.t, y, yp.unwrap_or(*self.state().yp), value, at.data)
    }
}

/// The state's own equation.
#[derive(Clone, Copy)]
pub(super) struct StateEquation<'a, const N: usize> {
    run: &'a Run<'a>,
    space: Own<'a, N>,
}

impl<'a, const N: usize> StateEquation<'a, N> {
    #[inline(always)]
    pub fn new(run: &'a Run<'a>) -> Self {
        Self { run, space: run.state().history.space.own() }
    }
}

impl<const N: usize> nonlinear::System for StateEquation<'_, N> {
    #[inline(always)]
    fn may_log(&self) -> bool {
        N == ANY
    }

    fn solver(&self) -> NonlinearSolver {
        self.run.problem.corrector.solver()
    }

    #[inline(always)]
    fn memory(&self) -> Opaque {
        Mem::of(&**self.run).opaque()
    }

    #[inline(always)]
    fn residual(&self, _: c_int, e: Vector, sign: Real, out: Vector) -> Attempted {
        let Self { run, space } = *self;
        run.state().correct(space, e, run.cj());
        count(&run.counters.evaluations);
        run.call_residual(run.problem.iterated.get())?;
        let residual = *run.problem.residual;
        pass!(space, |part| part.scaled(sign, residual, out));
        Ok(())
    }

    fn map(&self, _: c_int, _: Vector, _: Vector) -> Attempted {
        Err(Setback(IDA_NLS_FAIL))
    }

    fn setup(&self, _: bool, is_current: &mut bool) -> Attempted {
        *is_current = true;
        self.run.set_up(Group::State)
    }

    #[inline(always)]
    fn solve(&self, _: c_int, b: Vector) -> Attempted {
        self.run.solve_linear(self.space, self.run.state(), b)
    }

    #[inline(always)]
    fn judge(&self, trial: Trial) -> std::result::Result<Verdict, Setback> {
        self.run.judge_update(Group::State, trial)
    }

    #[inline(always)]
    fn advance(&self, e: Vector, update: Vector, weights: Vector) -> Real {
        sum!(self.space, |part| part.add_and_measure(e, update, weights)).sqrt()
    }
}

/// The equation of a group with sensitivities, whose vectors are [`Bundle`]s.
pub(super) struct Coupled<'a, const N: usize> {
    pub state: StateEquation<'a, N>,
    pub group: Group,
    pub solver: NonlinearSolver,
}

impl<const N: usize> Coupled<'_, N> {
    #[inline(never)]
    pub fn correct(&self, tolerance: Real, needs_setup: bool) -> Attempted {
        let Some(sensitivity) = &self.state.run.sensitivity else { return Ok(()) };
        let [predicted, e, weights] = sensitivity.bundles();
        if self.group == Group::Joint {
            Trouble::NonlinearSetup
                .check(self.solver.setup(e, Mem::of(&**self.state.run).opaque()))?;
        }
        self.solver.solve_system(self, predicted, e, weights, tolerance, needs_setup)
    }

    fn parts<'v>(&self, bundle: Vector) -> std::result::Result<&'v [Cell<Vector>], Setback> {
        let count = self.state.run.sensitivities().len() + usize::from(self.group == Group::Joint);
        Bundle::parts(bundle).filter(|parts| parts.len() == count).ok_or(Setback(IDA_NLS_FAIL))
    }
}

impl<const N: usize> nonlinear::System for Coupled<'_, N> {
    fn solver(&self) -> NonlinearSolver {
        self.solver
    }

    fn memory(&self) -> Opaque {
        self.state.memory()
    }

    fn residual(&self, iteration: c_int, e: Vector, sign: Real, out: Vector) -> Attempted {
        let (run, mut e, mut out) = (self.state.run, self.parts(e)?, self.parts(out)?);
        if self.group == Group::Joint {
            self.state.residual(iteration, e[0].get(), sign, out[0].get())?;
            (e, out) = (&e[1..], &out[1..]);
        }
        run.sensitivities()
            .iter()
            .zip(e)
            .for_each(|(lane, e)| lane.correct(self.state.space, e.get(), run.cj()));
        run.call_sensitivity_residual(Array::of(out))?;
        for out in out.iter().map(Cell::get) {
            pass!(self.state.space, |part| part.scaled(sign, out, out));
        }
        Ok(())
    }

    fn map(&self, iteration: c_int, e: Vector, out: Vector) -> Attempted {
        self.state.map(iteration, e, out)
    }

    fn setup(&self, _: bool, is_current: &mut bool) -> Attempted {
        *is_current = true;
        self.state.run.set_up(self.group)
    }

    fn solve(&self, _: c_int, b: Vector) -> Attempted {
        let mut pairs = self.state.run.unknowns(self.group).zip(self.parts(b)?);
        pairs.try_for_each(|(unknown, b)| {
            self.state.run.solve_linear(self.state.space, unknown, b.get())
        })
    }

    fn judge(&self, trial: Trial) -> std::result::Result<Verdict, Setback> {
        self.state.run.judge_update(self.group, trial)
    }

    fn advance(&self, e: Vector, update: Vector, weights: Vector) -> Real {
        let wholes = (update, weights);
        let [Ok(e), Ok(update), Ok(weights)] =
            [self.parts(e), self.parts(update), self.parts(weights)]
        else {
            return Real::NAN;
        };
        let space = self.state.space;
        if N == ANY && !space.reduces_cheaply() {
            e.iter()
                .zip(update)
                .for_each(|(e, x)| space.linear_sum(1.0, e.get(), 1.0, x.get(), e.get()));
            return Bundle::wrms_norm(wholes.0, wholes.1);
        }
        let norm = |i: usize| self.state.advance(e[i].get(), update[i].get(), weights[i].get());
        (0..e.len()).map(norm).fold(0.0, larger)
    }
}
