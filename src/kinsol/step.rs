//! How much of Newton's direction is taken: within the longest step, the constraints and F's
//! domain.

use std::cell::Cell;

use super::Strategy;
use super::direction::Direction;
use super::error::*;
use super::forcing::Model;
use super::line_search::{Found, Line, Move};
use super::run::{Iterate, LABEL, Run};
use crate::runtime::{LARGEST_ROOT, Printf, Real, log_info};
use crate::solving::constraints::Constraints;
use crate::solving::statistics::count;

/// A step that would break a constraint goes this share of the way to it.
const MARGIN: Real = 0.9;

const SEARCH: &str = "KINLineSearch";

/// A step, whose end is the run's trial.
#[derive(Clone, Copy)]
pub struct Step {
    /// The scaled 2-norm of F there.
    pub norm: Real,
    pub length: Real,
    pub model: Model,
}

impl Run<'_> {
    /// Goes along the direction from where F has the norm `norm`; `None` if that leads nowhere.
    pub(super) fn take_step(
        &self,
        direction: &Direction,
        norm: Real,
        model: Model,
        longest: Real,
    ) -> Result<Option<Step>> {
        let whole = self.space.wl2_norm(self.step, self.u_scale);
        if !whole.is_finite() {
            let cause = "the Newton step is not finite, so the Jacobian is singular or not finite";
            return if direction.is_stale() {
                Ok(None)
            } else {
                Err(direction.fail(KIN_LSOLVE_FAIL, cause))
            };
        }
        let is_search = self.strategy == Strategy::LineSearch;
        let (context, scope) = (self.solver.context, "KINFullNewton");

        // Each share is a multiple of the whole direction.
        let bounded = (longest / whole).min(1.0);
        let feasible = self.feasible(bounded);
        let length = |share: Real| Printf::new(c"%12.4e", share * whole);
        if !is_search {
            log_info!(context, scope, LABEL, "pnorm = {}", length(bounded));
        }
        if feasible < bounded {
            let (scope, note) = if is_search { (SEARCH, "(ivio=1) ") } else { (scope, "") };
            log_info!(context, scope, LABEL, "{note}pnorm = {}", length(feasible));
        }
        if feasible < bounded && feasible * whole <= self.solver.settings().step_tolerance {
            self.solver.progress.step_length.set(feasible * whole);
            return Ok(None);
        }
        let share = Cell::new(feasible);
        let attempt = || self.measure(self.go(share.get()));
        let mut end = (self.persist(attempt, || share.update(|share| 0.5 * share))?, share.get());

        // A merit that overflows guides no search, and any trial that was taken improves on it.
        if is_search && norm < LARGEST_ROOT {
            let reach = if end.1 < 1.0 { end.1 } else { self.feasible(longest / whole).max(1.0) };
            let Some(found) = self.search(norm, model, end, reach, whole)? else { return Ok(None) };
            end = found;
        } else {
            log_info!(context, scope, LABEL, "fnorm(L2) = {}", Printf::new(c"%20.8e", end.0));
        }
        let (norm, share) = end;
        self.solver.progress.step_length.set(share * whole);
        Ok(Some(Step { norm, length: share * whole, model: model.scaled(share) }))
    }

    /// Puts the trial at this share of the direction.
    fn go(&self, share: Real) -> Iterate {
        let trial = self.trial.get();
        self.space.linear_sum(1.0, self.current.get().u, share, self.step, trial.u);
        trial
    }

    /// The share, or a smaller one that keeps the constraints.
    fn feasible(&self, share: Real) -> Real {
        let Some(constraints) = self.constraints else { return share };
        let (start, [marks, end]) = (self.current.get().u, self.scratch);
        let share = share.min(Real::MAX);
        self.space.linear_sum(1.0, start, share, self.step, end);
        if self.space.check_constraints(constraints, end, marks) {
            return share;
        }
        MARGIN * share * Constraints::fraction_allowed(&self.space, start, end, marks, end)
    }

    /// Improves on a norm and its share by a line search, which may go as far as `reach`.
    fn search(
        &self,
        start_norm: Real,
        model: Model,
        (first_norm, unit): (Real, Real),
        reach: Real,
        whole: Real,
    ) -> Result<Option<(Real, Real)>> {
        let (context, progress) = (self.solver.context, &self.solver.progress);
        let relative = unit * self.relative_length(self.step, self.current.get().u);
        let line = Line {
            merit: merit_of(start_norm),
            slope: unit * model.slope,
            shortest: self.solver.settings().step_tolerance / relative,
            longest: reach / unit,
        };
        let [shortest, merit, length] =
            [line.shortest, line.merit, unit * whole].map(|x| Printf::new(c"%11.4e", x));
        log_info!(
            context,
            SEARCH,
            LABEL,
            "min_lam = {shortest}, f1norm = {merit}, pnorm = {length}"
        );

        let log = |why, length, norm| {
            log_info!(context, SEARCH, LABEL, "{}", describe_trial(&line, why, length, norm));
        };
        log(Move::Backtrack, 1.0, first_norm);
        let (mut norm, earlier) = (first_norm, progress.backtracks.get());
        let found = line.search(merit_of(first_norm), |why, length| {
            count(&progress.backtracks);
            norm = self.measure(self.go(unit * length))?.unwrap_or(Real::INFINITY);
            log(why, length, norm);
            Ok::<_, Error>(merit_of(norm))
        })?;
        let adjustments = progress.backtracks.get() - earlier;
        log_info!(context, SEARCH, LABEL, "no. of lambda adjustments = {adjustments}");

        Ok(match found {
            Found::Nothing => None,
            Found::Acceptable(length) => Some((norm, unit * length)),
            Found::Short(length) => {
                count(&progress.short_steps);
                self.measure(self.go(unit * length))?.ok().map(|norm| (norm, unit * length))
            }
        })
    }
}

fn merit_of(norm: Real) -> Real {
    0.5 * norm * norm
}

/// The log's line for a length that was tried, with the bounds that it is tried against.
#[cold]
fn describe_trial(line: &Line, why: Move, length: Real, norm: Real) -> String {
    let [norm, merit, ceiling, floor, length] =
        [norm, merit_of(norm), line.ceiling(length), line.floor(length), length]
            .map(|x| Printf::new(c"%15.8e", x));
    let tests = match why {
        Move::Backtrack => format!("fnorm = {norm}, f1norm = {merit}, alpha_cond = {ceiling}"),
        Move::Double => format!("f1norm = {merit}, beta_cond = {floor}"),
        Move::Bisect => format!("f1norm = {merit}, alpha_cond = {ceiling}, beta_cond = {floor}"),
    };
    format!("{tests}, lam = {length}")
}
