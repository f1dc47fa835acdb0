//! The solution between steps: for outputs, for the getters and for the search for roots.

use std::cell::Cell;
use std::ffi::c_int;

use super::progress::Stride;
use super::run::Run;
use super::{Error, History, Integrator, Result};
use crate::runtime::{Array, Out, Real, Required, require};
use crate::solving::roots::{Path, Sample};
use crate::solving::stop_time::{fuzz, has_reached};
use crate::vector::{N_Vector, Vector};

impl Integrator {
    /// The times at which the last step began and ended.
    pub(super) fn last_step(&self) -> (Real, Real) {
        let Stride { t, last_h, .. } = self.stride();
        (if self.is_fresh() { t } else { t - last_h }, t)
    }

    /// Whether `t` is not before the last step. Beyond it, the polynomial extrapolates.
    pub(super) fn is_interpolable(&self, t: Real) -> bool {
        let (h, (start, end)) = (self.stride().h, self.last_step());
        !t.is_nan() && (h == 0.0 || has_reached(t, start - fuzz(end, h).copysign(h), h))
    }

    /// Writes the `k`-th derivative of a history's polynomial at `t`.
    pub fn derivative(&self, history: &History, t: Real, k: c_int, result: N_Vector) -> Result<()> {
        let result = result.ok_or(Error::NoOutput)?;
        let (mesh, last_order) = (self.mesh.get(), self.stride().last_order);
        let order = if history.is_initial.get() { 0 } else { last_order };
        let derivative = usize::try_from(k).ok().filter(|&k| k <= order);
        let derivative = derivative.ok_or(Error::NoSuchDerivative { asked: k, order })?;
        let (start, end) = self.last_step();
        if !(t.is_finite() && self.is_interpolable(t)) {
            return Err(Error::OutsideLastStep { t, start, end });
        }
        let weights = mesh.interpolation(t - end, order, derivative);
        Ok(history.give_combination(&weights[..=order], result)?)
    }

    /// [`Self::derivative`] for each of several histories.
    pub fn derivatives<'a>(
        &self,
        histories: impl ExactSizeIterator<Item = &'a History>,
        t: Real,
        k: c_int,
        results: Array<N_Vector>,
    ) -> Result<()> {
        let results = results.slice(histories.len()).map_err(|_| Error::NoOutput)?;
        histories
            .zip(results)
            .try_for_each(|(history, &result)| self.derivative(history, t, k, result))
    }

    /// Runs a solve, and gives the user the solution where it ended, also after a failure.
    pub fn solve_into(
        &self,
        t: Out<Real>,
        y: N_Vector,
        yp: N_Vector,
        solve: impl FnOnce(&Run) -> Result<c_int>,
    ) -> Result<c_int> {
        self.adjoint.get().map_or(Ok(()), |adjoint| adjoint.tape.give_back(self))?;
        let (run, t) = (self.run()?, t.required("tret")?);
        let (state, y, yp) = (run.state(), y.required("yret")?, yp.required("ypret")?);
        y.check_like(*state.y, "yret")?;
        yp.check_like(*state.y, "ypret")?;
        let outcome = solve(&run);
        run.interpolate(self.tell_time(t)?);
        state.history.space.with(y).copy(*state.y, y);
        state.history.space.with(yp).copy(*state.yp, yp);
        outcome
    }

    /// Gives the last output again. A callback may ask, so the working vectors are left alone.
    pub fn give_output(&self, t: Out<Real>, y: N_Vector, yp: N_Vector) -> Result<()> {
        let history = &self.problem()?.state.history;
        let [y, yp] = [Some(y.required("yy")?), Some(yp.required("yp")?)];
        let t = self.tell_time(t)?;
        if self.is_fresh() {
            return self.give_initial_values(history, y, yp);
        }
        self.derivative(history, t, 0, y)?;
        self.derivative(history, t, 1, yp)
    }

    /// Gives the user the time of the last output, and returns it.
    pub fn tell_time(&self, t: Out<Real>) -> Result<Real> {
        t.set(self.reported.get())?;
        Ok(self.reported.get())
    }

    /// Copies the initial values, as `IDACalcIC` has left them, to whichever vectors are given.
    pub fn give_initial_values(&self, history: &History, y: N_Vector, yp: N_Vector) -> Result<()> {
        require!(self.is_fresh(), "the initial values are gone once a step has been taken");
        for (j, theirs) in [y, yp].into_iter().enumerate() {
            theirs.map_or(Ok(()), |theirs| history.give(history.phi(j), theirs))?;
        }
        Ok(())
    }

    /// Writes the estimated local errors of the last step.
    pub fn give_local_errors(&self, errors: Vector) -> Result<()> {
        let history = &self.problem()?.state.history;
        history.give(*history.correction, errors)?;
        errors.space().scale(self.stride().error_constant, errors, errors);
        Ok(())
    }
}

impl Run<'_> {
    /// Writes the solution at `t` to the state's `y` and `yp`.
    pub(super) fn interpolate(&self, t: Real) {
        let stride = self.stride();
        self.state().interpolate(&self.mesh.get(), stride.last_order, t - stride.t);
    }
}

impl Path for Run<'_> {
    type Error = Error;

    fn position(&self) -> (Real, Real) {
        (self.stride().t, self.stride().h)
    }

    /// Before the first step the polynomial is the tangent, so one formula serves every sample.
    fn events(&self, t: Real, _: Sample, g: &[Cell<Real>]) -> Result<c_int> {
        let (function, state) = (self.root_function.get().required("g")?, self.state());
        self.interpolate(t);
        Ok(function(t, *state.y, *state.yp, Array::of(g), self.user_data.get()))
    }
}
