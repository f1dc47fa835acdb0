//! What a solve tells: its progress in the log, and the message of a failure.

use std::ffi::c_int;
use std::fmt::Display;

use super::error::*;
use super::run::{FUNCTION, LABEL, Refusal, Run};
use crate::runtime::{Printf, Real, log_info};
use crate::solving::diagnosis::{Blame, Incident};
use crate::vector::Vector;

impl Run<'_> {
    pub fn log_stopping_norm(&self, norm: Real, scope: &str) {
        let norm = Printf::new(c"%12.3g", norm);
        log_info!(self.solver.context, scope, LABEL, "scaled f norm (for stopping) = {norm}");
    }

    pub fn log_iteration(&self, scope: &str) {
        let progress = &self.solver.progress;
        log_info!(
            self.solver.context,
            scope,
            LABEL,
            "nni = {:4}, nfe = {:6}, fnorm = {}",
            progress.iterations.get(),
            progress.evaluations.get(),
            Printf::new(c"%26.16g", progress.norm.get())
        );
    }

    #[cold]
    pub fn fail(
        &self,
        code: c_int,
        cause: impl Display,
        callback: Option<&'static str>,
        blame: Blame,
    ) -> Error {
        let step = self.solver.progress.iterations.get();
        let incident = Incident { position: None, step, callback, blame };
        Error::Failed { code, message: self.solver.diagnostics.explain(cause, incident) }
    }

    /// A failure to bring `x`, which is F or a change of u, within the tolerance.
    #[cold]
    pub fn unconverged(&self, code: c_int, cause: &str, x: Vector) -> Error {
        let norm = self.space.weighted_max_norm(x, self.f_scale, self.scratch[0]);
        let [norm, tolerance] =
            [norm, self.solver.settings().tolerance].map(|x| Printf::new(c"%.3g", x));
        let cause =
            format_args!("{cause}, with the scaled norm at {norm} and its tolerance {tolerance}");
        self.fail(code, cause, None, Blame::Weighted { x, weights: self.f_scale })
    }

    /// Fails if no iteration is left.
    pub fn check_limit(&self, x: Vector) -> Result<()> {
        if self.solver.progress.iterations.get() < self.solver.settings().max_iterations {
            return Ok(());
        }
        Err(self.unconverged(KIN_MAXITER_REACHED, "the limit on iterations is reached", x))
    }

    pub fn refused_guess(&self, refusal: Refusal) -> Error {
        self.refused(KIN_FIRST_SYSFUNC_ERR, refusal, "at the initial guess")
    }

    #[cold]
    pub fn refused(&self, code: c_int, refusal: Refusal, place: impl Display) -> Error {
        let (what, blame) = match refusal {
            Refusal::Flag(flag) => (format!("returned the flag {flag}"), Blame::Nobody),
            Refusal::NonFinite(f) => {
                ("gave values whose norm is not finite".into(), Blame::NonFinite(f))
            }
        };
        self.fail(code, format_args!("{FUNCTION} {what} {place}"), Some(FUNCTION), blame)
    }
}
