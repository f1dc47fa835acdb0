//! The corrector equations that hold sensitivities.
//!
//! They share the state's iteration matrix, either solved with the state (Maly and Petzold, 1996)
//! or after it (Feehery, Tolsma and Barton, 1997).

use std::cell::Cell;
use std::ffi::c_int;

use super::history::Lane;
use super::sensitivity::Sensitivity;
use super::{Equation, Run};
use crate::kernels::vector::larger;
use crate::nonlinear::{Bundle, NonlinearSolver, Setback, System, Trial, Verdict};
use crate::runtime::{Mem, Opaque, Real};
use crate::solving::statistics::count;
use crate::vector::Vector;

pub(super) struct JointEquation<'a> {
    run: &'a Run<'a>,
    sensitivity: &'a Sensitivity,
    equation: Equation,
    /// The unknowns: the state, if it is among them, and then these sensitivities.
    state: Option<&'a Lane>,
    lanes: &'a [Lane],
}

/// A solver's vector, lane by lane.
#[derive(Clone, Copy)]
struct Parts<'a>(Option<&'a [Cell<Vector>]>, Vector);

impl Parts<'_> {
    #[inline]
    fn of(whole: Vector) -> Self {
        Self(Bundle::parts(whole), whole)
    }

    #[inline]
    fn get(self, i: usize) -> Vector {
        self.0.map_or(self.1, |parts| parts[i].get())
    }
}

impl<'a> JointEquation<'a> {
    /// The equation that the iteration is at.
    #[inline]
    pub fn new(run: &'a Run<'a>, sensitivity: &'a Sensitivity) -> Self {
        let (equation, lanes) = (run.iteration.equation.get(), &sensitivity.group.lanes);
        let lanes = match equation {
            Equation::Single => std::slice::from_ref(&lanes[run.iteration.lane.get()]),
            _ => lanes,
        };
        let state = (equation == Equation::Simultaneous).then_some(run.y);
        Self { run, sensitivity, equation, state, lanes }
    }

    /// Visits the unknowns with their places in a solver's vector.
    #[inline(always)]
    fn each(&self) -> impl Iterator<Item = (usize, &Lane)> {
        let offset = usize::from(self.state.is_some());
        (0..offset + self.lanes.len())
            .map(move |i| (i, i.checked_sub(offset).map_or(self.run.y, |i| &self.lanes[i])))
    }

    /// Evaluates the right-hand sides at the predictions plus `correction`.
    fn evaluate(&self, correction: Parts) -> Result<(), Setback> {
        let (run, offset) = (self.run, usize::from(self.state.is_some()));
        if self.state.is_some() {
            run.evaluate_iterate(correction.get(0))?;
        }
        for (i, lane) in self.lanes.iter().enumerate() {
            lane.form_value(&run.state.space, correction.get(offset + i));
        }
        match self.equation {
            Equation::Single => {
                self.sensitivity.evaluate_one(run, run.now.t.get(), run.iteration.lane.get())
            }
            _ => self.sensitivity.evaluate(run, run.now.t.get()),
        }
    }
}

impl System for JointEquation<'_> {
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
        let (correction, out) = (Parts::of(correction), Parts::of(out));
        self.evaluate(correction)?;
        let coefficients = self.run.iteration.coefficients(sign);
        for (i, lane) in self.each() {
            lane.residual(&self.run.state.space, coefficients, correction.get(i), out.get(i));
        }
        Ok(())
    }

    fn map(&self, _: c_int, correction: Vector, out: Vector) -> Result<(), Setback> {
        self.evaluate(Parts::of(correction))?;
        let ([gamma, beta, _], out) = (self.run.iteration.coefficients(1.0), Parts::of(out));
        for (i, lane) in self.each() {
            lane.implied_correction(&self.run.state.space, gamma, beta, out.get(i));
        }
        Ok(())
    }

    fn setup(&self, jacobian_is_bad: bool, is_current: &mut bool) -> Result<(), Setback> {
        if self.state.is_none() {
            count(&self.sensitivity.setups);
        }
        self.run.setup_linear(jacobian_is_bad, is_current)
    }

    fn solve(&self, iteration: c_int, b: Vector) -> Result<(), Setback> {
        let b = Parts::of(b);
        for (i, lane) in self.each() {
            self.run.solve_linear(iteration, b.get(i), lane.weights)?;
        }
        Ok(())
    }

    fn judge(&self, trial: Trial) -> Result<Verdict, Setback> {
        let iteration = &self.run.iteration;
        let verdict =
            iteration.judge(&trial, &iteration.rates[usize::from(self.state.is_none())])?;
        let is_whole = verdict == Verdict::Converged && trial.iteration == 0;
        iteration.correction_norm.set(is_whole.then_some(trial.update_norm));
        Ok(verdict)
    }

    fn update_norm(&self, update: Vector, weights: Vector) -> Real {
        let (update, weights) = (Parts::of(update), Parts::of(weights));
        let norms = self.each().map(|(i, _)| {
            update.get(i).space().with(weights.get(i)).wrms_norm(update.get(i), weights.get(i))
        });
        norms.fold(0.0, larger)
    }

    fn advance(&self, correction: Vector, update: Vector, _: Vector) -> Real {
        let (correction, update) = (Parts::of(correction), Parts::of(update));
        let mut norm = 0.0;
        for (i, lane) in self.each() {
            norm =
                larger(norm, self.run.apply_update(correction.get(i), update.get(i), lane.weights));
        }
        norm
    }
}
