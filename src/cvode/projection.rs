//! Projection of each step onto an invariant manifold (Eich, SIAM J. Numer. Anal. 30, 1993).

use std::cell::Cell;
use std::ffi::{c_int, c_long};

use super::codes::CV_PROJ_MEM_NULL;
use super::method::Formula;
use super::progress::Position;
use super::recovery::Rejection;
use super::{Cvode, Error, Family, Result, Run};
use crate::runtime::{Opaque, Reading, Real, require};
use crate::solving::statistics::count;
use crate::vector::{ANY, N_Vector, Slot, Vector, pass};

pub type Projector = extern "C-unwind" fn(Real, Vector, Vector, Real, N_Vector, Opaque) -> c_int;

pub struct Projection {
    function: Cell<Projector>,
    /// Whether the error estimate is projected too.
    pub projects_error: Cell<bool>,
    interval: Cell<c_long>,
    max_failures: Cell<c_int>,
    tolerance: Cell<Real>,
    retry_ratio: Cell<Real>,
    /// From the corrected state to its projection.
    shift: Slot,
    pub evaluations: Cell<c_long>,
    pub failures: Cell<c_long>,
}

const INTERVAL: c_long = 1;
const MAX_FAILURES: c_int = 10;
const TOLERANCE: Real = 0.1;
const RETRY_RATIO: Real = 0.25;

impl Cvode {
    pub fn set_projector(&self, function: Projector) -> Result<()> {
        require!(self.family == Family::Bdf, "projection is offered for BDF only");
        match self.projection.get() {
            Some(projection) => projection.function.set(function),
            None => self.projection.set(Projection {
                function: Cell::new(function),
                projects_error: Cell::new(true),
                interval: Cell::new(INTERVAL),
                max_failures: Cell::new(MAX_FAILURES),
                tolerance: Cell::new(TOLERANCE),
                retry_ratio: Cell::new(RETRY_RATIO),
                shift: Slot::default(),
                evaluations: Cell::new(0),
                failures: Cell::new(0),
            }),
        }
        Ok(())
    }

    pub fn projection(&self) -> Result<Reading<'_, Projection>> {
        let code = self.dialect.renumber(CV_PROJ_MEM_NULL);
        self.projection
            .get()
            .ok_or_else(|| Error::Coded(code, "no projection function is set".into()))
    }
}

impl Projection {
    /// Zero switches projection off.
    pub fn set_interval(&self, steps: c_long) {
        self.interval.set(if steps < 0 { INTERVAL } else { steps });
    }

    pub fn set_max_failures(&self, limit: c_int) {
        self.max_failures.set(if limit > 0 { limit } else { MAX_FAILURES });
    }

    pub fn set_tolerance(&self, tolerance: Real) {
        self.tolerance.set(if tolerance > 0.0 { tolerance } else { TOLERANCE });
    }

    pub fn set_retry_ratio(&self, ratio: Real) {
        self.retry_ratio.set(if 0.0 < ratio && ratio <= 1.0 { ratio } else { RETRY_RATIO });
    }

    pub(super) fn clear_counters(&self) {
        self.evaluations.set(0);
        self.failures.set(0);
    }

    /// Makes room for the shift of a state like `template`.
    pub(super) fn prepare(&self, template: Vector) -> Result<()> {
        Ok(self.shift.ensure(template).map(drop)?)
    }

    pub(super) fn forget_size(&self) {
        self.shift.clear();
    }

    pub(super) fn is_due(&self, now: &Position) -> bool {
        let (steps, interval) = (now.steps.get(), self.interval.get());
        let is_ready = interval > 0 && self.shift.peek().is_some();
        is_ready && (steps == 0 || steps - now.projected_at.get() >= interval)
    }

    /// The step ratio after a failure, and the failures allowed in one step.
    pub(super) fn retry(&self) -> (Real, c_int) {
        (self.retry_ratio.get(), self.max_failures.get())
    }

    /// Projects the corrected state. Returns the norm of the projected correction, if it is wanted.
    pub(super) fn project(&self, run: &Run) -> std::result::Result<Option<Real>, Rejection> {
        let (y, space, shift) = (run.y, &run.state.space, self.shift.get());
        y.form_value(space.own::<ANY>(), y.correction);
        let error = self.projects_error.get().then_some(run.state.scratch);
        error.inspect(|&error| space.copy(y.correction, error));
        count(&self.evaluations);
        let (t, data) = (run.now.t.get(), run.user_data.get());
        let flag = match self.function.get()(t, y.value, shift, self.tolerance.get(), error, data) {
            0 if space.is_finite(shift) => {
                // Among steps that are not projected, a smaller error would keep the order low.
                let error = error.filter(|_| follows_projection(run.now, run.now.steps.get()));
                return Ok(error.map(|e| run.state.norm::<ANY>(e, y.weights)));
            }
            0 => 1,
            flag => flag,
        };
        count(&self.failures);
        Err(Rejection::Projection(flag))
    }

    /// Adds the shift to the history of an accepted step.
    pub(super) fn apply(&self, run: &Run, formula: &Formula) {
        let (step, shift) = (run.now.steps.get() - 1, self.shift.get());
        let has_drifted = !follows_projection(run.now, step);
        run.now.projected_at.set(step);
        if has_drifted {
            // The past values have drifted too. Left behind, they would put a kink in the history.
            return run.state.space.linear_sum(1.0, run.y.z[0], 1.0, shift, run.y.z[0]);
        }
        let projector = &formula.projector();
        pass!(run.state.space, |part| run.y.add(part, projector.coefficients(), shift));
    }
}

/// Whether the step with this number, counted from 0, starts on the manifold.
fn follows_projection(now: &Position, step: c_long) -> bool {
    step - now.projected_at.get() <= 1
}
