//! The messages of failed steps, with the components that are most to blame.

use std::ffi::c_int;
use std::fmt::Display;

use super::codes::{ARK_RHSFUNC_FAIL, ARK_TOO_MUCH_WORK};
use super::implicit::StageSolver;
use super::step::Setback;
use super::{Error, Integrator};
use crate::runtime::{G, Real};
use crate::solving::diagnosis::{Blame, Incident};

const RHS: Option<&str> = Some("the right-hand side");

impl Integrator {
    /// Records a diagnosis of the step under way, and returns it as an error.
    #[cold]
    pub fn failure(
        &self,
        code: c_int,
        cause: impl Display,
        callback: Option<&'static str>,
        blame: Blame,
    ) -> Error {
        let (position, step) = (Some((self.t.get(), self.h.get())), self.counters.steps.get());
        Error::new(
            code,
            self.diagnostics.explain(cause, Incident { position, step, callback, blame }),
        )
    }

    /// Records the diagnosis of a callback's failure.
    #[cold]
    pub(super) fn diagnosed(&self, error: Error) -> Error {
        let Error::Callback { code, callback, t, flag } = error else { return error };
        let cause = format!("{callback} returned {flag} for t = {}", G(t));
        self.failure(code, cause, Some(callback), Blame::Nobody)
    }

    /// Why the attempts at a step end. `may_retry` says that their number is not the reason.
    pub(super) fn explain(&self, setback: Setback, may_retry: bool) -> Error {
        let mut detail = None;
        let (what, callback, blame) = match setback {
            Setback::TooLong => ("the method needs a shorter step", None, Blame::Nobody),
            Setback::Diverged => {
                let (callback, blame);
                let evidence = self.stepper.implicit().map(StageSolver::evidence);
                (detail, callback, blame) = evidence.unwrap_or((None, None, Blame::Nobody));
                ("an implicit stage did not converge", callback, blame)
            }
            Setback::RhsRefused => ("the right-hand side refused a stage", RHS, Blame::Nobody),
            Setback::InnerFailed => ("the inner stepper failed", None, Blame::Nobody),
            Setback::Relaxation => ("no relaxation parameter was found", None, Blame::Nobody),
            Setback::Constraint => {
                ("the solution broke a constraint", None, self.blame_constraints())
            }
            Setback::Error(error) if error.is_finite() => {
                ("the error test failed", None, self.blame_local_errors())
            }
            Setback::Error(_) => {
                ("the solution or its error is not finite", RHS, self.blame_non_finite())
            }
        };
        let why_final = match (self.is_fixed(), may_retry) {
            (true, _) => ", and the step is fixed",
            (false, true) => " at the shortest possible step",
            (false, false) => " too often",
        };
        let detail = detail.map(|detail| format!(": {detail}")).unwrap_or_default();
        let cause = format!("{what}{why_final}{detail}");
        self.failure(setback.code(self.is_fixed()), cause, callback, blame)
    }

    pub(super) fn explain_too_much_work(&self, tout: Option<Real>) -> Error {
        let (limit, tout) = (self.settings().max_steps, G(tout.unwrap_or(self.t.get())));
        let cause =
            format!("{limit} steps did not reach tout = {tout}; ARKodeSetMaxNumSteps allows more");
        self.failure(ARK_TOO_MUCH_WORK, cause, None, self.blame_local_errors())
    }

    pub(super) fn explain_first_slope(&self) -> Error {
        match self.states.slope.peek().filter(|_| self.space().is_finite(self.y())) {
            Some(slope) => {
                let cause = "the right-hand side, or its size in tolerances, is not finite";
                self.failure(ARK_RHSFUNC_FAIL, cause, RHS, Blame::NonFinite(slope))
            }
            None => {
                let blame = Blame::NonFinite(self.y());
                self.failure(super::codes::ARK_ILL_INPUT, "the state is not finite", None, blame)
            }
        }
    }

    pub(super) fn blame_local_errors(&self) -> Blame {
        let evidence = self.scratch(0).and_then(|x| {
            self.stepper.local_errors(self, x)?;
            Ok(Blame::Weighted { x, weights: self.weights()? })
        });
        evidence.unwrap_or(Blame::Nobody)
    }

    fn blame_constraints(&self) -> Blame {
        self.scratch(0)
            .map_or(Blame::Nobody, |marks| Blame::Weighted { x: self.y_next(), weights: marks })
    }

    /// Stages spread a NaN, so the first slope tells more if it has one.
    fn blame_non_finite(&self) -> Blame {
        let slope = self.states.slope.peek().filter(|_| self.has_derivative());
        let suspects = slope.into_iter().chain([self.y_next()]);
        let culprit = { suspects }.find(|&vector| !self.space().is_finite(vector));
        culprit.map_or_else(|| self.blame_local_errors(), Blame::NonFinite)
    }
}
