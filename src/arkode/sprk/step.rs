//! The kicks and drifts of one step, in the plain form and as compensated increments.

use super::SprkStep;
use crate::arkode::codes::ARK_POSTPROCESS_STAGE_FAIL;
use crate::arkode::{Attempt, Error, Integrator, Result, stage_status};
use crate::runtime::{G, Level, Real, log_info};
use crate::vector::{Stretch, Vector, pass};

impl SprkStep {
    #[inline]
    pub(super) fn step(&self, ark: &Integrator) -> Result<Attempt> {
        let (space, z, f) = (ark.space(), ark.y_next(), self.slope.get());
        if !self.slope_is_zero.replace(false) {
            space.fill(0.0, f);
        }
        let is_plain = !ark.settings().compensated_sums;
        match space.short() {
            // With a few unknowns the time goes to whatever lies between the calls of f1 and f2.
            Some(all) if is_plain && !ark.context.logs(Level::Info) => {
                self.stages::<false>(ark, |from, length| advance(&all, from, length, f, z))?;
            }
            _ if is_plain => self.stages::<true>(ark, |from, length| {
                space.pass(|block| advance(block, from, length, f, z));
            })?,
            _ => return self.compensated_step(ark),
        }
        self.slope_is_zero.set(true);
        Ok(Attempt::Unchecked)
    }

    /// Sums the increments apart from y, and carries what rounding drops from one step to the next
    /// (Sofroniou and Spaletta, Future Gener. Comput. Syst. 19, 2003).
    fn compensated_step(&self, ark: &Integrator) -> Result<Attempt> {
        if ark.postprocesses_stages() {
            let cause = "stages cannot be postprocessed when the sums are compensated";
            return Err(Error::new(ARK_POSTPROCESS_STAGE_FAIL, cause));
        }
        let (space, y, z, f) = (ark.space(), ark.y(), ark.y_next(), self.slope.get());
        if self.rounding.peek().is_none() {
            space.fill(0.0, self.rounding.ensure(y)?);
        }
        let (rounding, delta) = (self.rounding.get(), self.increment.ensure(y)?);
        space.fill(0.0, delta);
        self.stages::<true>(ark, |_, length| {
            pass!(space, |part| {
                advance(part, delta, length, f, delta);
                part.add_scaled(y, 1.0, delta, z);
            });
        })?;
        self.slope_is_zero.set(true);
        pass!(space, |part| {
            part.add_scaled(delta, -1.0, rounding, delta);
            part.add_scaled(y, 1.0, delta, z);
            part.assign(
                [y, z, delta],
                [delta],
                |[y, z, delta]| [(z - y) - delta],
                |block| {
                    block.linear_sum(1.0, z, -1.0, y, rounding);
                    block.linear_sum(1.0, rounding, -1.0, delta, delta);
                    block.fill(0.0, rounding);
                },
            );
        });
        if !space.is_finite(z) {
            return Ok(Attempt::Estimated(Real::NAN));
        }
        self.rounding.swap(&self.increment);
        Ok(Attempt::Estimated(0.0))
    }

    /// Evaluates the slopes in turn. `advance(from, length)` follows one, to `ark.y_next()`.
    ///
    /// f1 reads q and f2 reads p, so each is called at the time that its argument has reached.
    #[inline(always)]
    fn stages<const LOGGED: bool>(
        &self,
        ark: &Integrator,
        advance: impl Fn(Vector, Real),
    ) -> Result<()> {
        let (t, h, z, f) = (ark.t.get(), ark.h.get(), ark.y_next(), self.slope.get());
        let scope = match LOGGED && ark.settings().compensated_sums {
            true => "sprkStep_TakeStep_Compensated",
            false => "sprkStep_TakeStep",
        };
        let table = self.table();
        let (mut from, mut c, mut c_hat) = (ark.y(), 0.0, 0.0);
        for (i, (&a, &a_hat)) in table.a.iter().zip(&table.a_hat).enumerate() {
            let t_q = t + c * h;
            (c, c_hat) = (c + a, c_hat + a_hat);
            let t_p = t + c_hat * h;
            let half = |part: usize, time: Real, from: Vector, length: Real| {
                ark.t_stage.set(time);
                self.evaluate(ark, part, time, from, f)?;
                if LOGGED {
                    ark.log_vector(scope, "stage", format_args!("z{}_{i}", 2 - part), from);
                    ark.log_vector(scope, "stage RHS", format_args!("f{}_{i}", 1 + part), f);
                }
                advance(from, length);
                Ok::<_, Error>(())
            };
            if LOGGED {
                let (t, t_hat) = (G(t + c * h), G(t_p));
                log_info!(
                    ark.context,
                    scope,
                    "begin-stage",
                    "stage = {i}, t = {t}, that = {t_hat}"
                );
            }
            let stage = || {
                half(0, t_q, from, h * a_hat)?;
                half(1, t_p, z, h * a)?;
                ark.postprocess_stage(t_p, z)
            };
            let outcome = stage();
            if LOGGED {
                log_info!(
                    ark.context,
                    scope,
                    "end-stage",
                    "status = {}",
                    stage_status(outcome.as_ref().err())
                );
            }
            outcome?;
            from = z;
        }
        if LOGGED {
            ark.log_vector(scope, "updated solution", "ycur", z);
        }
        Ok(())
    }
}

/// `to = from + length f`, and `f = 0`.
#[inline(always)]
fn advance(part: &impl Stretch, from: Vector, length: Real, f: Vector, to: Vector) {
    part.assign(
        [from, f],
        [to, f],
        |[from, f]| [from + length * f, 0.0],
        |block| {
            block.linear_sum(1.0, from, length, f, to);
            block.fill(0.0, f);
        },
    );
}
