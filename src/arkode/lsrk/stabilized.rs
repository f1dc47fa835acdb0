//! A step of RKC or RKL.

use std::ffi::c_int;

use super::LsrkStep;
use super::polynomial::{Family, Stage};
use crate::arkode::codes::ARK_MAX_STAGE_LIMIT_FAIL;
use crate::arkode::{Attempt, Error, Indexed, Integrator, Previous, Result, logged_stage};
use crate::runtime::{G, Real, log_info};
use crate::solving::statistics::count;

/// A shortened step shrinks at least by this factor, so that rounding cannot bring it back.
const LEAST_CUT: Real = 0.999;

impl LsrkStep {
    pub(super) fn stabilized_step(
        &self,
        ark: &Integrator,
        family: Family,
        previous: Previous,
    ) -> Result<Attempt> {
        let radius = self.spectrum.radius(ark, previous)?;
        let stiffness = ark.h.get().abs() * radius;
        let (stages, limit) = (family.stages_for(stiffness), Real::from(self.stage_limit.get()));
        let cut = ark.settings().safety * family.reach(limit) / stiffness;
        let fits = stages < limit || (stages == limit && (ark.is_fixed() || cut >= LEAST_CUT));
        if fits {
            self.most_stages.update(|most| most.max(stages as c_int));
        }
        log_info!(
            ark.context,
            scope(family),
            "compute-num-stages",
            "spectral radius = {}, num stages = {stages}, max stages = {}, max stage limit = {limit}",
            G(radius),
            self.most_stages.get()
        );
        if fits {
            self.recur(ark, family, stages as usize)
        } else if ark.is_fixed() {
            let message = format!(
                "at t = {}, the fixed step needs {stages} stages to be stable, but the limit is {limit}",
                G(ark.t.get())
            );
            Err(Error::new(ARK_MAX_STAGE_LIMIT_FAIL, message))
        } else {
            count(&ark.counters.stability_limited);
            Ok(Attempt::Shorten(cut.min(LEAST_CUT)))
        }
    }

    /// The three-term recurrence. Each stage overwrites the one before last.
    fn recur(&self, ark: &Integrator, family: Family, stages: usize) -> Result<Attempt> {
        let (t, h, space, scope) = (ark.t.get(), ark.h.get(), ark.space(), scope(family));
        let (y, f0, f) = (ark.y(), ark.derivative()?, ark.f_next()?);
        let registers = [ark.y_next(), ark.scratch(0)?];
        let z = |j: usize| if j == 0 { y } else { registers[(stages - j) % 2] };
        let finish_stage = |j: usize, c: Real| {
            ark.t_stage.set(t + c * h);
            ark.postprocess_stage(t + c * h, z(j))?;
            self.evaluate(ark, t + c * h, z(j), f)?;
            ark.log_vector(scope, "stage RHS", Indexed("F", j), f);
            Ok(())
        };

        let (c_1, later) = family.method(stages);
        logged_stage(ark, scope, 0, t, || {
            ark.log_vector(scope, "stage", "z_0", y);
            ark.log_vector(scope, "stage RHS", "F_0", f0);
            Ok(())
        })?;
        logged_stage(ark, scope, 1, t + c_1 * h, || {
            space.combine(&[(1.0, y), (c_1 * h, f0)], z(1));
            finish_stage(1, c_1)
        })?;
        for (j, Stage { mu, nu, mu_tilde, gamma_tilde, c }) in (2..).zip(later) {
            logged_stage(ark, scope, j, t + c * h, || {
                let terms = [
                    (nu, z(j - 2)),
                    (mu, z(j - 1)),
                    (1.0 - mu - nu, y),
                    (mu_tilde * h, f),
                    (gamma_tilde * h, f0),
                ];
                space.combine(&terms, z(j));
                if j < stages { finish_stage(j, c) } else { Ok(()) }
            })?;
        }
        ark.log_vector(scope, "updated solution", "ycur", z(stages));

        log_info!(ark.context, scope, "begin-compute-embedding", "");
        ark.t_stage.set(t + h);
        self.evaluate(ark, t + h, z(stages), f)?;
        ark.log_vector(scope, "solution RHS", "F_n", f);
        ark.offer_derivative();
        // The defect in the trapezoidal rule (Sommeijer, Shampine and Verwer, J. Comput. Appl.
        // Math. 88, 1998).
        let error = [(0.8, y), (-0.8, z(stages)), (0.4 * h, f0), (0.4 * h, f)];
        let outcome =
            if ark.estimates_error() { self.estimate(ark, &error)? } else { Attempt::Unchecked };
        log_info!(ark.context, scope, "end-compute-embedding", "status = success");
        Ok(outcome)
    }
}

fn scope(family: Family) -> &'static str {
    match family {
        Family::Chebyshev => "lsrkStep_TakeStepRKC",
        Family::Legendre => "lsrkStep_TakeStepRKL",
    }
}
