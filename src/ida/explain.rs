//! The messages of failed runs.

use std::ffi::{c_int, c_long};
use std::fmt::Display;

use super::attempt::Stage;
use super::callbacks::Callback;
use super::codes::*;
use super::error::Trouble;
use super::progress::Stride;
use super::run::Run;
use super::{Error, History};
use crate::nonlinear::Setback;
use crate::runtime::{G, Real};
use crate::solving::diagnosis::{Blame, Incident, so_often};
use crate::solving::linear;
use crate::solving::stop_time::{MOST_IDLE_STEPS, has_reached};
use crate::solving::weights::WeightError;

impl Stage {
    /// Says in a message which variables failed.
    fn scope(self) -> &'static str {
        match self {
            Self::State => "",
            Self::Quadrature => " for the quadratures",
            Self::Sensitivity => " for the sensitivities",
            Self::QuadratureSensitivity => " for the quadrature sensitivities",
        }
    }
}

impl Run<'_> {
    /// Ends the call, saying where the run stands and who is to blame.
    #[cold]
    pub(super) fn failure(
        &self,
        code: c_int,
        cause: impl Display,
        callback: Option<&'static str>,
        blame: Blame,
    ) -> Error {
        let Stride { t, h, steps, .. } = self.stride();
        let incident = Incident { position: Some((t, h)), step: steps, callback, blame };
        Error::Failed { code, message: self.diagnostics.explain(cause, incident) }
    }

    /// Like [`Self::failure`], but blames a residual that is not finite, if no callback is named.
    pub(super) fn unsolved(
        &self,
        code: c_int,
        cause: String,
        callback: Option<&'static str>,
        blame: Blame,
    ) -> Error {
        let residual = *self.problem.residual;
        if callback.is_some() || self.state().history.space.is_finite(residual) {
            return self.failure(code, cause, callback, blame);
        }
        let cause = cause + ", and the residual is not finite";
        self.failure(code, cause, Some(Callback::Residual.name()), Blame::NonFinite(residual))
    }

    #[cold]
    pub(super) fn bad_weights(&self, error: WeightError) -> Error {
        self.failure(IDA_ILL_INPUT, error, None, Blame::Nobody)
    }

    /// Ends the call on a setback that nothing can cure.
    #[cold]
    pub(super) fn fatal(&self, setback: Setback) -> Error {
        let trouble = Trouble::of(setback);
        let complaint = self.newton.linear_complaint.take();
        let callback = trouble.callback().or(complaint.as_ref().and_then(linear::Error::callback));
        let detail = complaint.map(|error| format!(": {error}"));
        let cause = format!("{} failed for good{}", trouble.subject(), detail.unwrap_or_default());
        self.unsolved(trouble.setback(false).0, cause, callback, Blame::Nobody)
    }

    /// What the linear solver has to say of its recent recoverable failures, as an aside.
    pub(super) fn linear_trouble(&self) -> String {
        let trouble = self.linear.as_ref().and_then(|linear| linear.trouble());
        trouble.map_or(String::new(), |trouble| format!(" ({trouble})"))
    }

    /// Blames a history's components by their share of its correction.
    pub(super) fn blame_correction(history: &History) -> Blame {
        Blame::Weighted { x: *history.correction, weights: *history.weights }
    }

    /// The history of a stage whose correction is largest.
    fn worst_of(&self, stage: Stage) -> &History {
        let candidates: Vec<&History> = match stage {
            Stage::State => Vec::new(),
            Stage::Quadrature => self.quadrature.iter().map(|part| &part.history).collect(),
            Stage::Sensitivity => self.sensitivities().iter().map(|lane| &lane.history).collect(),
            Stage::QuadratureSensitivity => {
                self.quadrature_sensitivity.iter().flat_map(|part| &part.lanes).collect()
            }
        };
        let size = |history: &History| history.norm(*history.correction, None).abs();
        let worst = candidates.into_iter().max_by(|a, b| size(a).total_cmp(&size(b)));
        worst.unwrap_or(&self.state().history)
    }

    #[cold]
    pub(super) fn inaccurate(&self, stage: Stage, times: c_int) -> Error {
        let cause =
            format!("the error test{} failed {}{}", stage.scope(), so_often(times), self.hint());
        self.failure(IDA_ERR_FAIL, cause, None, Self::blame_correction(self.worst_of(stage)))
    }

    #[cold]
    pub(super) fn unsolvable(&self, stage: Stage, trouble: Trouble, times: c_int) -> Error {
        let history = self.worst_of(stage);
        let how_often = match times >= self.settings().max_convergence_failures {
            true => so_often(times),
            false => "at the shortest step possible".into(),
        };
        let (code, subject) = (trouble.persistent_code(), trouble.subject());
        let cause =
            format!("{subject} failed {how_often}{}{}", stage.scope(), self.linear_trouble());
        let linear_callback = self.linear.as_ref().and_then(|linear| linear.troubled_callback());
        let callback = trouble.callback().or(linear_callback);
        let blame = match trouble {
            Trouble::Iteration => Self::blame_correction(history),
            Trouble::Callback(_) => Blame::NonFinite(*history.correction),
            Trouble::Constraint => {
                Blame::Weighted { x: self.scratch()[1], weights: *history.weights }
            }
            _ => Blame::Nobody,
        };
        self.unsolved(code, cause + self.hint(), callback, blame)
    }

    fn hint(&self) -> &'static str {
        if self.is_fresh() { " (are the initial values consistent? See IDACalcIC)" } else { "" }
    }

    #[cold]
    pub(super) fn gave_up(&self, tout: Real, taken: c_long, idle: c_long) -> Error {
        let (code, cause) = match idle {
            MOST_IDLE_STEPS => (IDA_ERR_FAIL, "the steps are too short to move the time".into()),
            _ => (
                IDA_TOO_MUCH_WORK,
                format!("the limit of {taken} steps was reached before t = {}", G(tout)),
            ),
        };
        let Stride { t, h, .. } = self.stride();
        match self.obstacle.get().filter(|&(at, _)| has_reached(at, t, h)) {
            Some((at, callback)) => {
                let cause =
                    format!("{cause}, and {callback} gives no usable value at t = {}", G(at));
                self.failure(code, cause, Some(callback), Blame::Nobody)
            }
            None => self.failure(code, cause, None, Self::blame_correction(&self.state().history)),
        }
    }
}
