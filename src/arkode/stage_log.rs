//! The lines that every Runge-Kutta stepper logs about its stages.

use std::fmt::Display;

use super::codes::ARK_POSTPROCESS_STAGE_FAIL;
use super::{Error, Integrator, Result};
use crate::runtime::{G, Level, Real, log_info};
use crate::vector::Vector;

/// Does the work of stage `i`, which is at time `t`, between its two lines.
#[inline]
pub fn logged_stage<R>(
    ark: &Integrator,
    scope: &str,
    i: impl Display,
    t: Real,
    work: impl FnOnce() -> Result<R>,
) -> Result<R> {
    log_info!(ark.context, scope, "begin-stage", "stage = {i}, tcur = {}", G(t));
    let outcome = work();
    log_info!(ark.context, scope, "end-stage", "status = {}", stage_status(outcome.as_ref().err()));
    outcome
}

pub fn stage_status(failure: Option<&Error>) -> String {
    match failure {
        None => "success".into(),
        Some(Error::Callback { code: ARK_POSTPROCESS_STAGE_FAIL, flag, .. }) => {
            format!("failed postprocess stage, retval = {flag}")
        }
        Some(Error::Callback { flag, .. }) => format!("failed rhs eval, retval = {flag}"),
        Some(_) => "failed vector op, retval = -1".into(),
    }
}

impl Integrator {
    /// Logs the elements of a vector, at the highest level.
    #[inline]
    pub fn log_vector(&self, scope: &str, label: &str, name: impl Display, vector: Vector) {
        if self.context.logs(Level::Vectors) {
            vector.log(scope, label, format_args!("{name}(:) ="));
        }
    }
}
