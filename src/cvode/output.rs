//! Reading the solution: dense output, weights, errors, and the iterate of a step under way.

use std::ffi::c_int;

use super::codes::{CV_BAD_DKY, CV_BAD_IS, CV_BAD_K, CV_BAD_T};
use super::group::Ending;
use super::history::Lane;
use super::{Cvode, Error, Group, Kind, Result};
use crate::kernels::vector::quotient_or;
use crate::runtime::{Array, G, Real, Required};
use crate::solving::statistics::count;
use crate::solving::stop_time::fuzz;
use crate::vector::{N_Vector, Space, Vector};

impl Group {
    pub fn lane(&self, index: c_int) -> Result<&Lane> {
        usize::try_from(index).ok().and_then(|index| self.lanes.get(index)).ok_or_else(|| {
            let count = self.lanes.len();
            Error::Coded(
                CV_BAD_IS,
                format!("sensitivity {index} is not among the {count} there are"),
            )
        })
    }

    /// Pairs each lane's index with its place in the user's array.
    pub fn each(
        &self,
        outs: Array<N_Vector>,
        work: impl Fn(c_int, N_Vector) -> Result<()>,
    ) -> Result<()> {
        let missing = |_| Error::Coded(CV_BAD_DKY, "the array of output vectors is NULL".into());
        (0..)
            .zip(outs.slice(self.lanes.len()).map_err(missing)?)
            .try_for_each(|(i, &out)| work(i, out))
    }

    pub fn write_weights(&self, index: c_int, out: N_Vector) -> Result<()> {
        let out = out.required("the output vector")?;
        self.space_with(out)?.copy(self.lane(index)?.weights, out);
        Ok(())
    }

    /// Writes the prediction plus `correction`.
    pub fn write_corrected(&self, index: c_int, correction: N_Vector, out: N_Vector) -> Result<()> {
        let (correction, out) = (correction.required("ycor")?, out.required("the output vector")?);
        correction.check_like(out, "the correction")?;
        let space = self.space_with(out)?.with(correction);
        space.linear_sum(1.0, self.lane(index)?.z[0], 1.0, correction, out);
        Ok(())
    }
}

impl Cvode {
    pub fn with_group<R>(&self, kind: Kind, work: impl FnOnce(&Group) -> Result<R>) -> Result<R> {
        match kind {
            Kind::State => work(&self.problem()?.state),
            Kind::Quadrature => work(&self.quadrature()?.group),
            Kind::Sensitivity => work(&self.sensitivity()?.group),
            Kind::QuadratureSensitivity => work(&self.quadrature_sensitivity()?.group),
        }
    }

    /// Whether `t` lies within the last step.
    pub(super) fn covers(&self, t: Real) -> bool {
        let (end, h) = (self.progress.now.t.get(), self.progress.now.last_step.get());
        let (start, slack) = (end - h, fuzz(end, h));
        start.min(end) - slack <= t && t <= start.max(end) + slack
    }

    pub(super) fn interpolate(&self, lane: &Lane, space: Space, t: Real, k: usize, out: Vector) {
        let now = &self.progress.now;
        let (offset, h) = (t - now.t.get(), now.h.get());
        let x = quotient_or(offset, h, 0.0);
        lane.interpolate(space, now.order.get(), h, x, k, out);
    }

    /// The k-th derivative of one lane at `t`.
    pub fn derivative(
        &self,
        kind: Kind,
        index: c_int,
        t: Real,
        k: c_int,
        out: N_Vector,
    ) -> Result<()> {
        self.with_group(kind, |group| {
            let now = &self.progress.now;
            let out =
                out.ok_or_else(|| Error::Coded(CV_BAD_DKY, "the output vector is NULL".into()))?;
            let is_first_slope = kind == Kind::State && k == 1 && now.h.get() == 0.0;
            if is_first_slope && self.covers(t) && !self.is_finding_slope.get() {
                return self.write_first_slope(out);
            }
            let is_new = kind != Kind::State && self.lacks_history.get();
            let known = if now.h.get() == 0.0 || is_new { 0 } else { now.order.get() };
            let Some(k) = usize::try_from(k).ok().filter(|&k| k <= known) else {
                return Err(Error::Coded(
                    CV_BAD_K,
                    format!("derivative {k} is not among 0 to {known}"),
                ));
            };
            let lane = group.lane(index)?;
            if !self.covers(t) {
                let (start, end) = (G(now.t.get() - now.last_step.get()), G(now.t.get()));
                let message =
                    format!("t = {} is outside the last step, from {start} to {end}", G(t));
                return Err(Error::Coded(CV_BAD_T, message));
            }
            self.interpolate(lane, group.space_with(out)?, t, k, out);
            Ok(())
        })
    }

    /// Before a first step there is no polynomial, but the right-hand side knows the slope.
    #[cold]
    fn write_first_slope(&self, out: Vector) -> Result<()> {
        self.run(|run| {
            run.state.space_with(out)?;
            count(&run.state.evaluations);
            self.is_finding_slope.set(true);
            let flag = (run.problem.rhs)(run.now.t.get(), run.y.z[0], out, self.user_data.get());
            self.is_finding_slope.set(false);
            let outcome = Kind::State.check(flag);
            outcome.map_err(|setback| run.callback_failure(setback, Ending::AtFirstCall))
        })
    }

    /// The k-th derivative of every lane at `t`.
    pub fn derivatives(&self, kind: Kind, t: Real, k: c_int, outs: Array<N_Vector>) -> Result<()> {
        self.with_group(kind, |group| {
            group.each(outs, |i, out| self.derivative(kind, i, t, k, out))
        })
    }

    pub fn write_local_errors(&self, out: Vector) -> Result<()> {
        let (state, now) = (&self.problem()?.state, &self.progress.now);
        let space = state.space_with(out)?;
        match now.error_constant.get() {
            0.0 => space.fill(0.0, out),
            constant => space.scale(constant, state.first().correction, out),
        }
        Ok(())
    }

    /// The iterate during a step, and otherwise the solution where the last step ended.
    pub fn current_state(&self) -> Result<Vector> {
        let problem = self.problem()?;
        let y = problem.state.first();
        Ok(if self.iteration.is_active.get() { y.value } else { y.z[0] })
    }

    /// The step size and the order that the next step will try, unless a stop time cuts it short.
    pub fn plan(&self) -> (Real, c_int) {
        let now = &self.progress.now;
        let step = self.run(|run| Ok(run.planned_step())).unwrap_or(0.0);
        let step = if self.iteration.is_active.get() { now.h.get() } else { step };
        (step, now.next_order.get() as c_int)
    }
}
