//! The log lines that are too long to stand in the algorithm.

use std::ffi::{c_int, c_long};

use super::codes::*;
use super::recovery::Rejection;
use super::{Kind, Run};
use crate::nonlinear::Setback;
use crate::runtime::{G, log_info};

impl Run<'_> {
    #[cold]
    pub(super) fn log_predictions(&self) {
        for group in self.groups {
            for (i, lane) in group.lanes.iter().enumerate() {
                let (label, name) = match group.kind {
                    Kind::State if self.dialect == Dialect::Cvode => ("return", "zn_0".into()),
                    Kind::State => ("forward", "zn_0".into()),
                    Kind::Quadrature => ("quad", "znQ_0".into()),
                    Kind::Sensitivity => ("sensi", format!("znS_{i}")),
                    Kind::QuadratureSensitivity => ("quad-sensi", format!("znQS_{i}")),
                };
                lane.z[0].log("cvPredict", label, format_args!("{name}(:) ="));
            }
        }
    }

    #[cold]
    pub(super) fn log_solve(&self, outcome: Result<(), Setback>, iterations: c_long) {
        let status = match outcome {
            Ok(()) => "success".into(),
            Err(Setback(flag)) => format!("failed, flag = {flag}"),
        };
        log_info!(
            self.context,
            "cvNls",
            "end-nonlinear-solve",
            "status = {status}, iters = {iterations}"
        );
    }

    #[cold]
    pub(super) fn log_rejection(&self, rejection: Rejection, is_final: bool) {
        /// The flags that the log has for another attempt after a failed solve or error test.
        const PREDICT_AGAIN: c_int = 3;
        const TRY_AGAIN: c_int = 5;

        let flag = |again: c_int, code: c_int| if is_final { code } else { again };
        let whose = |kind: Kind| ["", "quad ", "sens ", "quad sens "][kind as usize];
        let status = match rejection {
            Rejection::Solve(kind, Setback(code)) => {
                let code = if code < 0 { code } else { CV_CONV_FAILURE };
                format!("{}solve, kflag = {}", whose(kind), flag(PREDICT_AGAIN, code))
            }
            Rejection::Constraints(_) => {
                format!("solve, kflag = {}", flag(PREDICT_AGAIN, CV_CONSTR_FAIL))
            }
            Rejection::Projection(returned) => {
                let code = if returned < 0 { CV_PROJFUNC_FAIL } else { CV_REPTD_PROJFUNC_ERR };
                format!("projection, pflag = {}", flag(PREDICT_AGAIN, self.dialect.renumber(code)))
            }
            Rejection::Error(kind, error) => {
                let (key, flag) =
                    (["", "Q", "S", "QS"][kind as usize], flag(TRY_AGAIN, CV_ERR_FAILURE));
                format!("{}error test, dsm{key} = {}, eflag = {flag}", whose(kind), G(error))
            }
        };
        log_info!(self.context, "cvStep", "end-step-attempt", "status = failed {status}");
    }
}
