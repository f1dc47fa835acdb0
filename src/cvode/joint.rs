//! The corrector equations that hold sensitivities.
//!
//! They share the state's iteration matrix, either solved with the state (Maly and Petzold, 1996)
//! or after it (Feehery, Tolsma and Barton, 1997).

use std::cell::Cell;
use std::ffi::c_int;

use super::corrector::apply_update;
use super::history::Lane;
use super::sensitivity::Sensitivity;
use super::{Equation, Run};
use crate::kernels::vector::larger;
use crate::nonlinear::{Bundle, NonlinearSolver, Setback, System, Trial, Verdict};
use crate::runtime::{Mem, Opaque, Real};
use crate::solving::statistics::count;
use crate::vector::{ANY, Own, Vector};

pub(super) struct JointEquation<'a, const N: usize> {
    run: &'a Run<'a>,
    space: Own<'a, N>,
    sensitivity: &'a Sensitivity,
    equation: Equation,
    /// The unknowns: the state, if it is among them, and then these sensitivities.
    state: Option<&'a Lane>,
    lanes: &'a [Lane],
}

impl<'a, const N: usize> JointEquation<'a, N> {
    /// The equation that the iteration is at.
    #[inline]
    pub fn new(run: &'a Run<'a>, sensitivity: &'a Sensitivity) -> Self {
        let (equation, lanes) = (run.iteration.equation.get(), &sensitivity.group.lanes);
        let lanes = match equation {
            Equation::Single => std::slice::from_ref(&lanes[run.iteration.lane.get()]),
            _ => lanes,
        };
        let state = (equation == Equation::Simultaneous).then_some(run.y);
        Self { run, space: run.state.space.own(), sensitivity, equation, state, lanes }
    }

    /// Visits the unknowns, each with its parts of a solver's vectors.
    #[inline(always)]
    fn each<const K: usize>(&self, wholes: [Vector; K], mut visit: impl FnMut(&Lane, [Vector; K])) {
        if self.equation == Equation::Single {
            return visit(&self.lanes[0], wholes);
        }
        let offset = usize::from(self.state.is_some());
        let count = offset + self.lanes.len();
        let mut parts: [&[Cell<Vector>]; K] = [&[]; K];
        for k in 0..K {
            parts[k] = &Bundle::parts(wholes[k]).expect("the vectors have been checked")[..count];
        }
        let (mut lane, mut others) =
            (self.state.unwrap_or(&self.lanes[0]), self.lanes[1 - offset..].iter());
        for i in 0..count {
            visit(lane, parts.map(|parts| parts[i].get()));
            lane = others.next().unwrap_or(lane);
        }
    }

    /// Evaluates the right-hand sides at the predictions plus `correction`.
    #[inline]
    fn evaluate(&self, correction: Vector) -> Result<(), Setback> {
        let (run, t) = (self.run, self.run.now.t.get());
        if !run.iteration.is_at_prediction.take() {
            self.each(
                [correction],
                #[inline(always)]
                |lane, [correction]| lane.form_value(self.space, correction),
            );
        }
        if self.state.is_some() {
            run.evaluate_iterate()?;
        }
        match self.equation {
            Equation::Single => {
                self.sensitivity.evaluate_one::<N>(run, t, run.iteration.lane.get())
            }
            _ => self.sensitivity.evaluate::<N>(run, t),
        }
    }
}

impl<const N: usize> System for JointEquation<'_, N> {
    #[inline(always)]
    fn may_log(&self) -> bool {
        N == ANY
    }

    fn solver(&self) -> NonlinearSolver {
        self.run.solvers.get(self.equation)
    }

    fn memory(&self) -> Opaque {
        Mem::of(self.run.cvode).opaque()
    }

    fn residual(
        &self,
        _: c_int,
        correction: Vector,
        sign: Real,
        out: Vector,
    ) -> Result<(), Setback> {
        self.evaluate(correction)?;
        let coefficients = self.run.iteration.coefficients(sign);
        self.each([correction, out], |lane, [x, out]| {
            lane.residual(self.space, coefficients, x, out)
        });
        Ok(())
    }

    fn map(&self, _: c_int, correction: Vector, out: Vector) -> Result<(), Setback> {
        self.evaluate(correction)?;
        let [gamma, beta, _] = self.run.iteration.coefficients(1.0);
        self.each([out], |lane, [out]| lane.implied_correction(self.space, gamma, beta, out));
        Ok(())
    }

    fn setup(&self, jacobian_is_bad: bool, is_current: &mut bool) -> Result<(), Setback> {
        if self.state.is_none() {
            count(&self.sensitivity.setups);
        }
        self.run.setup_linear(jacobian_is_bad, is_current)
    }

    fn solve(&self, iteration: c_int, b: Vector) -> Result<(), Setback> {
        let mut outcome = Ok(());
        match self.run.substitution(self.space) {
            Some(quick) => self.each(
                [b],
                #[inline(always)]
                |_, [b]| quick.solve(self.space, b),
            ),
            None => self.each([b], |lane, [b]| {
                outcome =
                    outcome.and_then(|()| self.run.solve_in_general(iteration, b, lane.weights));
            }),
        }
        outcome
    }

    fn judge(&self, trial: Trial) -> Result<Verdict, Setback> {
        self.run.iteration.judge(&trial, self.state.is_none())
    }

    fn update_norm(&self, update: Vector, weights: Vector) -> Real {
        Bundle::wrms_norm(update, weights)
    }

    fn advance(&self, correction: Vector, update: Vector, weights: Vector) -> Real {
        if N == ANY && !self.space.reduces_cheaply() {
            self.each([correction, update], |_, [z, x]| self.space.linear_sum(1.0, z, 1.0, x, z));
            return self.update_norm(update, weights);
        }
        let mut norm = 0.0;
        self.each([correction, update], |lane, [correction, update]| {
            norm = larger(norm, apply_update(self.space, [correction, update, lane.weights]));
        });
        norm
    }
}
