//! The lines that every Runge-Kutta stepper logs about its stages.

use std::fmt::Display;

use super::codes::ARK_POSTPROCESS_STAGE_FAIL;
use super::{Error, Integrator, Result};
use crate::runtime::{G, Level, Real, aside, log_info};
use crate::vector::Vector;

/// Does the work of stage `i`, which is at time `t`, between its two lines.
#[inline(always)]
pub fn logged_stage<R>(
    ark: &Integrator,
    scope: &str,
    i: impl Display,
    t: Real,
    work: impl FnOnce() -> Result<R>,
) -> Result<R> {
    log_info!(ark.context, scope, "begin-stage", "stage = {i}, tcur = {}", G(t));
    let outcome = work();
    let failure = outcome.as_ref().err();
    log_info!(ark.context, scope, "end-stage", "status = {}", stage_status(failure));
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

/// A vector's name with a subscript, such as `z_2`. Unlike `format_args!`, it is free until shown.
pub struct Indexed<'a>(pub &'a str, pub usize);

impl Display for Indexed<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{}_{}", self.0, self.1)
    }
}

impl Integrator {
    /// Logs the elements of a vector, at the highest level.
    #[inline(always)]
    pub fn log_vector(&self, scope: &str, label: &str, name: impl Display, vector: Vector) {
        if self.context.logs(Level::Vectors) {
            aside(move || vector.log(scope, label, format_args!("{name}(:) =")));
        }
    }
}
