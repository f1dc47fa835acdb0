//! The kicks and drifts of one step, in the plain form and as compensated increments.

use super::SprkStep;
use crate::arkode::codes::ARK_POSTPROCESS_STAGE_FAIL;
use crate::arkode::{Attempt, Error, Integrator, Result, stage_status};
use crate::kernels::vector::{self as kernel, Cells};
use crate::runtime::{G, Level, Real, log_info};
use crate::vector::{ANY, Stretch, Vector, pass};

impl SprkStep {
    #[inline]
    pub(super) fn step(&self, ark: &Integrator) -> Result<Attempt> {
        let (space, z, f) = (ark.space(), ark.y_next(), self.slope.get());
        if !self.slope_is_zero.replace(false) {
            space.fill(0.0, f);
        }
        if ark.settings().compensated_sums {
            return self.compensated_step(ark);
        }
        let is_watched = ark.context.logs(Level::Info) || ark.postprocesses_stages();
        if let Some(all) = space.tiny().filter(|_| !is_watched) {
            let cells = all.cells([ark.y(), z, f]);
            return match cells[0].len() {
                2 => self.short_step::<2>(ark, cells),
                4 => self.short_step::<4>(ark, cells),
                6 => self.short_step::<6>(ark, cells),
                _ => self.short_step::<ANY>(ark, cells),
            };
        }
        let advance = |from, length| space.pass(|block| advance(block, from, length, f, z));
        match is_watched {
            true => self.stages::<true>(ark, ark.y(), advance)?,
            false => self.stages::<false>(ark, ark.y(), advance)?,
        }
        self.slope_is_zero.set(true);
        Ok(Attempt::Unchecked)
    }

    /// With a few unknowns the time goes to whatever lies between the calls of f1 and f2.
    #[inline(always)]
    fn short_step<const N: usize>(&self, ark: &Integrator, cells: [Cells; 3]) -> Result<Attempt> {
        let cut = |k: usize| if N == ANY { cells[k] } else { &cells[k][..N] };
        let (y, z, f) = (cut(0), cut(1), cut(2));
        let start = ark.y();
        self.stages::<false>(
            ark,
            start,
            #[inline(always)]
            |from, length| kernel::drain_into(if from == start { y } else { z }, length, f, z),
        )?;
        self.slope_is_zero.set(true);
        // Given a constant, the driver goes on to the next step while this one is still in flight.
        let is_finite = z.iter().all(|z| z.get().is_finite());
        Ok(if is_finite { Attempt::Estimated(0.0) } else { Attempt::Unchecked })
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
        self.stages::<true>(ark, y, |_, length| {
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

    /// Evaluates the slopes in turn, starting `from` the solution. `advance(from, length)` follows
    /// one, to `ark.y_next()`. Only `WATCHED` stages are logged and postprocessed.
    ///
    /// f1 reads q and f2 reads p, so each is called at the time that its argument has reached.
    #[inline(always)]
    fn stages<const WATCHED: bool>(
        &self,
        ark: &Integrator,
        mut from: Vector,
        advance: impl Fn(Vector, Real),
    ) -> Result<()> {
        let (t, h, z, f) = (ark.t.get(), ark.h.get(), ark.y_next(), self.slope.get());
        let table = self.table();
        let (mut c, mut c_hat) = (0.0, 0.0);
        for (i, (&a, &a_hat)) in table.a.iter().zip(&table.a_hat).enumerate() {
            let t_q = t + c * h;
            (c, c_hat) = (c + a, c_hat + a_hat);
            let t_p = t + c_hat * h;
            if WATCHED {
                let (t, t_hat) = (G(t + c * h), G(t_p));
                log_info!(
                    ark.context,
                    scope(ark),
                    "begin-stage",
                    "stage = {i}, t = {t}, that = {t_hat}"
                );
            }
            self.slope_at::<WATCHED>(ark, i, 0, t_q, from, f)?;
            advance(from, h * a_hat);
            self.slope_at::<WATCHED>(ark, i, 1, t_p, z, f)?;
            advance(z, h * a);
            if WATCHED {
                end_stage(ark, ark.postprocess_stage(t_p, z))?;
            }
            from = z;
        }
        if WATCHED {
            ark.log_vector(scope(ark), "updated solution", "ycur", z);
        }
        Ok(())
    }

    #[inline(always)]
    fn slope_at<const WATCHED: bool>(
        &self,
        ark: &Integrator,
        stage: usize,
        part: usize,
        t: Real,
        z: Vector,
        f: Vector,
    ) -> Result<()> {
        ark.t_stage.set(t);
        if let Err(failure) = self.evaluate(ark, part, t, z, f) {
            return end_stage(ark, Err(failure));
        }
        if WATCHED {
            ark.log_vector(scope(ark), "stage", format_args!("z{}_{stage}", 2 - part), z);
            ark.log_vector(scope(ark), "stage RHS", format_args!("f{}_{stage}", 1 + part), f);
        }
        Ok(())
    }
}

fn scope(ark: &Integrator) -> &'static str {
    if ark.settings().compensated_sums {
        "sprkStep_TakeStep_Compensated"
    } else {
        "sprkStep_TakeStep"
    }
}

#[inline(always)]
fn end_stage(ark: &Integrator, outcome: Result<()>) -> Result<()> {
    let failure = outcome.as_ref().err();
    log_info!(ark.context, scope(ark), "end-stage", "status = {}", stage_status(failure));
    outcome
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
