//! A step of a strong-stability-preserving method.

use super::LsrkStep;
use super::shu_osher::{Blend, Scheme, Stage};
use crate::arkode::{Attempt, Indexed, Integrator, Result, logged_stage};
use crate::runtime::{Real, log_info};
use crate::vector::{Block, Vector};

impl LsrkStep {
    /// Each stage is one pass, which also gathers the embedded solution.
    pub(super) fn strong_step(&self, ark: &Integrator, scheme: Scheme) -> Result<Attempt> {
        let (t, h, space, scope) = (ark.t.get(), ark.h.get(), ark.space(), scope(scheme));
        let (y, euler) = (ark.y(), scheme.euler_fraction() * h);
        let embedded = ark.estimates_error().then(|| self.embedded.ensure(y)).transpose()?;
        let kept = if matches!(scheme, Scheme::Second { .. }) { y } else { ark.scratch(0)? };

        let (mut z, mut f) = (y, ark.derivative()?);
        logged_stage(ark, scope, 0, t, || {
            ark.log_vector(scope, "stage", "z_0", y);
            ark.log_vector(scope, "stage RHS", "F_0", f);
            Ok(())
        })?;
        let mut flaw = 0.0;
        for j in 1..=scheme.stages() {
            let Stage { blend, c, embedding } = scheme.stage(j);
            let next = if let Blend::Keep = blend { kept } else { ark.y_next() };
            let is_last = j == scheme.stages();
            let blended =
                |theta: Real, with: Vector| [(theta, z), (theta * euler, f), (1.0 - theta, with)];
            let advance = |block: &Block| {
                if let Some(embedded) = embedded.filter(|_| embedding != 0.0) {
                    let so_far = if j == 1 { y } else { embedded };
                    block.combine(&[(1.0, so_far), (embedding * h, f)], embedded);
                }
                match blend {
                    Blend::None | Blend::Keep => block.combine(&[(1.0, z), (euler, f)], next),
                    Blend::WithStart(theta) => block.combine(&blended(theta, y), next),
                    Blend::WithKept(theta) => block.combine(&blended(theta, kept), next),
                    Blend::Fork { theta, kappa } => {
                        block.combine(&blended(kappa, y), kept);
                        block.combine(&blended(theta, y), next);
                    }
                }
            };
            logged_stage(ark, scope, j, t + c * h, || {
                if is_last && embedded.is_none() {
                    flaw = space.sum(|block| {
                        advance(block);
                        block.non_finite(next)
                    });
                } else {
                    space.pass(advance);
                }
                if is_last {
                    return Ok(());
                }
                ark.t_stage.set(t + c * h);
                ark.postprocess_stage(t + c * h, next)?;
                self.evaluate(ark, t + c * h, next, ark.f_next()?)?;
                ark.log_vector(scope, "stage RHS", Indexed("F", j), ark.f_next()?);
                Ok(())
            })?;
            (z, f) = (next, ark.f_next()?);
        }
        ark.log_vector(scope, "updated solution", "ycur", z);
        let Some(embedded) = embedded else { return Ok(Attempt::Estimated(flaw)) };
        // In SUNDIALS' logs only this scheme marks its estimate.
        let is_marked = matches!(scheme, Scheme::Third { root: 3.. });
        if is_marked {
            log_info!(ark.context, scope, "begin-compute-embedding", "");
        }
        ark.log_vector(scope, "embedded solution", "y_embedded", embedded);
        let outcome = self.estimate(ark, &[(1.0, z), (-1.0, embedded)])?;
        if is_marked {
            log_info!(ark.context, scope, "end-compute-embedding", "status = success");
        }
        Ok(outcome)
    }
}

fn scope(scheme: Scheme) -> &'static str {
    match scheme {
        Scheme::Second { .. } => "lsrkStep_TakeStepSSPs2",
        Scheme::Third { root: 2 } => "lsrkStep_TakeStepSSP43",
        Scheme::Third { .. } => "lsrkStep_TakeStepSSPs3",
        Scheme::Fourth => "lsrkStep_TakeStepSSP104",
    }
}
