//! The messages of failed runs.

use std::ffi::c_int;
use std::fmt::Display;

use super::codes::*;
use super::group::Ending;
use super::history::Lane;
use super::recovery::Rejection;
use super::{Error, Group, Kind, Run};
use crate::nonlinear::Setback;
use crate::solving::diagnosis::{Blame, Incident, so_often};
use crate::vector::{ANY, Vector};

/// Who is at fault: a callback, if any, and some components.
pub(super) type Suspects = (Option<&'static str>, Blame);

pub(super) const NO_SUSPECTS: Suspects = (None, Blame::Nobody);

impl Group {
    /// The first of the lanes' vectors in one role that is not finite. All ranks must ask.
    pub(super) fn non_finite(&self, role: impl Fn(&Lane) -> Vector) -> Option<Vector> {
        self.lanes.iter().map(role).find(|&x| !self.space.is_finite(x))
    }

    /// A right-hand side that is not finite, or else the components with the largest corrections.
    pub(super) fn suspects(&self) -> Suspects {
        if let Some(rate) = self.non_finite(|lane| lane.rate) {
            return (Some(self.kind.callback()), Blame::NonFinite(rate));
        }
        let sized =
            self.lanes.iter().map(|lane| (self.norm::<ANY>(lane.correction, lane.weights), lane));
        let worst = sized.max_by(|a, b| a.0.abs().total_cmp(&b.0.abs()));
        let lane = worst.map_or(self.first(), |(_, lane)| lane);
        (None, Blame::Weighted { x: lane.correction, weights: lane.weights })
    }
}

impl Run<'_> {
    #[cold]
    pub(super) fn failure(&self, code: c_int, cause: impl Display, suspects: Suspects) -> Error {
        let ((callback, blame), now) = (suspects, self.now);
        let position = Some((now.t.get(), now.h.get()));
        let incident = Incident { position, step: now.steps.get(), callback, blame };
        Error::Coded(self.dialect.renumber(code), self.diagnostics.explain(cause, incident))
    }

    /// The error for a right-hand side's flag, where a recoverable one means `ending`.
    #[cold]
    pub(super) fn callback_failure(&self, setback: Setback, ending: Ending) -> Error {
        let kind = Kind::behind(setback).unwrap_or(Kind::State);
        let ending = if setback.is_recoverable() { ending } else { Ending::Unrecoverable };
        let how = match ending {
            Ending::Unrecoverable => "returned a negative flag",
            Ending::AtFirstCall => "refused the initial values, which no shorter step can mend",
            Ending::Repeated => "kept asking for a shorter step",
            Ending::BeyondRecovery => "refused a solution that had already been accepted",
        };
        let callback = kind.callback();
        self.failure(
            kind.code(ending),
            format!("{callback} {how}"),
            (Some(callback), Blame::Nobody),
        )
    }

    #[cold]
    pub(super) fn give_up(&self, rejection: Rejection, failures: c_int) -> Error {
        let at_minimum = self.now.h.get().abs() <= self.settings.min_step.get() * 1.000001;
        let often = match at_minimum {
            true => "at the smallest step size allowed".into(),
            false if self.is_at_wall(rejection) => "even at a step that barely changes t".into(),
            false => format!("{} in one step", so_often(failures)),
        };
        let projection = (Some("the projection function"), Blame::Nobody);
        match rejection {
            Rejection::Error(kind, _) => {
                let cause = format!("the {} failed the error test {often}", kind.unknowns());
                self.failure(CV_ERR_FAILURE, cause, self.group(kind).suspects())
            }
            Rejection::Constraints(_) => {
                let marks = self.problem.scratch()[1];
                let blame = Blame::Weighted { x: self.y.value, weights: marks };
                self.failure(
                    CV_CONSTR_FAIL,
                    format!("the constraints were broken {often}"),
                    (None, blame),
                )
            }
            Rejection::Projection(flag @ ..0) => {
                let cause = format!("the projection function returned {flag}");
                self.failure(CV_PROJFUNC_FAIL, cause, projection)
            }
            Rejection::Projection(_) => self.failure(
                CV_REPTD_PROJFUNC_ERR,
                format!("the projection failed {often}"),
                projection,
            ),
            Rejection::Solve(_, setback) if Kind::behind(setback).is_some() => {
                self.callback_failure(setback, Ending::Repeated)
            }
            Rejection::Solve(kind, Setback(1..)) => {
                let mut cause =
                    format!("the iteration for the {} failed to converge {often}", kind.unknowns());
                if let Some(trouble) = self.linear.and_then(|linear| linear.trouble()) {
                    cause += &format!(" ({trouble})");
                }
                let (callback, blame) =
                    self.broken_group(kind).unwrap_or(self.group(kind)).suspects();
                let callback = callback.or_else(|| self.linear?.troubled_callback());
                self.failure(CV_CONV_FAILURE, cause, (callback, blame))
            }
            Rejection::Solve(_, Setback(flag)) => self.solver_failure(flag),
        }
    }

    /// The group whose right-hand side is not finite, among those in the iteration for `kind`.
    pub(super) fn broken_group(&self, kind: Kind) -> Option<&Group> {
        self.groups.iter().copied().find(|group| {
            let is_joint = group.kind == Kind::Sensitivity && self.is_simultaneous();
            (group.kind == kind || is_joint) && group.non_finite(|lane| lane.rate).is_some()
        })
    }

    fn solver_failure(&self, flag: c_int) -> Error {
        let (code, part) = match flag {
            CV_LSETUP_FAIL => (flag, "the linear solver's setup"),
            CV_LSOLVE_FAIL => (flag, "the linear solve"),
            CV_NLS_SETUP_FAIL => (flag, "the nonlinear solver's setup"),
            _ => (CV_NLS_FAIL, "the nonlinear solver"),
        };
        let error = self.solvers.linear_error.take();
        let callback = error.as_ref().and_then(|error| error.callback());
        let cause = match error {
            Some(error) => format!("{part} failed: {error}"),
            None => format!("{part} failed with flag {flag}"),
        };
        self.failure(code, cause, (callback, Blame::Nobody))
    }
}
