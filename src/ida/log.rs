//! What a step writes to the log, under the labels and keys that log readers know.

use std::ffi::c_long;

use super::Result;
use super::attempt::{Attempt, Rejection, Stage};
use super::error::Attempted;
use super::progress::Stride;
use super::retreat::Failures;
use super::run::Run;
use super::selection::{Estimates, term};
use crate::runtime::{Failure, G, Real, log_debug, log_info};

/// The flag that stands in the log for another attempt.
const RETRY: i32 = 20;

impl Attempt {
    fn logged_error(&self) -> G {
        let Self { formula, estimates, .. } = self;
        G(formula.error_constant * estimates.error / formula.sigma[formula.order])
    }
}

impl Run<'_> {
    #[cold]
    pub(super) fn log_attempt(&self) {
        let Stride { steps, t, h, order, .. } = self.stride();
        let (step, t, h, label) = (steps + 1, G(t), G(h), "begin-step-attempt");
        log_info!(self.context, "IDAStep", label, "step = {step}, tn = {t}, h = {h}, q = {order}");
    }

    #[cold]
    pub(super) fn log_success(&self, attempt: &Attempt, next_error: Real) {
        const SCOPE: &str = "IDACompleteStep";
        let (context, stride) = (self.context, self.stride());
        self.log_estimates(&attempt.estimates);
        let dsm = attempt.logged_error();
        log_info!(context, "IDAStep", "end-step-attempt", "status = success, dsm = {dsm}");
        let Estimates { order: k, error, error_below, term_above, must_lower, .. } =
            attempt.estimates;
        if attempt.may_rise && !must_lower {
            let terms = format!("terr_k = {}, terr_kp1 = {}", G(term(k, error)), G(term_above));
            let below = G(term(k - 1, error_below));
            if k == 1 {
                log_debug!(context, SCOPE, "order-selection-raise", "{terms}");
            } else {
                let label = "order-selection-rasie-or-lower";
                log_debug!(context, SCOPE, label, "terr_km1 = {below}, {terms}");
            }
        }
        if stride.has_settled {
            log_debug!(
                context,
                SCOPE,
                "new-step-and-order",
                "knew = {}, err_knew = {}, eta = {}, hnew = {}",
                stride.order,
                G(next_error),
                G(stride.h / stride.last_h),
                G(stride.h)
            );
        }
    }

    #[cold]
    pub(super) fn log_solve_begun(&self) {
        let tolerance = G(self.newton.tolerance.get());
        log_info!(self.context, "IDANls", "begin-nonlinear-solve", "tol = {tolerance}");
    }

    #[cold]
    pub(super) fn log_solve_ended(&self, outcome: Attempted, iterations: c_long) {
        let status = match outcome {
            Ok(()) => "success".into(),
            Err(setback) => format!("failed, flag = {}", setback.0),
        };
        let label = "end-nonlinear-solve";
        log_info!(self.context, "IDANls", label, "status = {status}, iters = {iterations}");
    }

    pub(super) fn log_rejection(
        &self,
        attempt: &Attempt,
        stage: Stage,
        rejection: Rejection,
        failures: &Failures,
        next: &Result<(usize, Real)>,
    ) {
        let (context, label) = (self.context, "end-step-attempt");
        let flag = next.as_ref().map_or_else(Failure::code, |_| RETRY);
        let (part, key) = match stage {
            Stage::State => ("", "dsm"),
            Stage::Quadrature => ("quad ", "dsmQ"),
            Stage::Sensitivity => ("sens ", "dsmS"),
            Stage::QuadratureSensitivity => ("quad sens ", "dsmQS"),
        };
        if !matches!(rejection, Rejection::ErrorTest) {
            log_info!(context, "IDAStep", label, "status = failed {part}solve, kflag = {flag}");
            return;
        }
        self.log_estimates(&attempt.estimates);
        if let Ok((order, ratio)) = *next {
            let label = match failures.error_tests {
                1 => "first-error-test_fail",
                2 => "second-error-test-fail",
                _ => "error-test-fail",
            };
            let (eta, h) = (G(ratio), G(ratio * self.stride().h));
            log_debug!(context, "IDAHandleNFlag", label, "kk = {order}, eta = {eta}, h = {h}");
        }
        log_info!(
            context,
            "IDAStep",
            label,
            "status = failed {part}error test, {key} = {}, kflag = {flag}",
            attempt.logged_error()
        );
    }

    fn log_estimates(&self, estimates: &Estimates) {
        const SCOPE: &str = "IDATestError";
        let (context, k) = (self.context, estimates.order);
        let errors = [
            ("estimate-error-order-k", "k", estimates.error),
            ("estimate-error-order-km1", "km1", estimates.error_below),
            ("estimate-error-order-km2", "km2", estimates.error_two_below),
        ];
        for ((label, key, error), order) in errors.into_iter().zip((1..=k).rev()) {
            let (error, term) = (G(error), G(term(order, error)));
            log_debug!(context, SCOPE, label, "err_{key} = {error}, terr_{key} = {term}");
        }
        log_debug!(context, SCOPE, "new-order", "kk = {k}, knew = {}", estimates.same_or_lower().0);
        log_debug!(context, SCOPE, "error-estimate", "ck_enorm_k = {}", G(estimates.tested));
    }
}
