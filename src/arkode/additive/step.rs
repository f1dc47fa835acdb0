//! One attempt at a step of an additive method (Kennedy and Carpenter, 2003):
//!
//! M (z_i − y) = h Σ_{j<i} aᴱ_ij f_E(z_j) + h Σ_{j≤i} aᴵ_ij f_I(z_j),
//! M (y_next − y) = h Σ_j (bᴱ_j f_E(z_j) + bᴵ_j f_I(z_j)).

use super::ArkStep;
use super::slopes::Slopes;
use crate::arkode::codes::ARK_POSTPROCESS_STAGE_FAIL;
use crate::arkode::erk::tableau::{Row, Tableau};
use crate::arkode::implicit::{Mass, Predictor, Stage};
use crate::arkode::{Attempt, Error, Indexed, Integrator, Previous, Result};
use crate::runtime::{Failure, G, Level, Real, log_info};
use crate::sum;
use crate::vector::{Stretch, Terms, Vector};

pub const SCOPE: &str = "arkStep_TakeStep_Z";

/// The log's labels for a stage's two slopes.
const AS_EVALUATED: [&str; 2] = ["implicit RHS", "explicit RHS"];
const AFTER_MASS_SOLVE: [&str; 2] = ["M^{-1} implicit RHS", "M^{-1} explicit RHS"];

/// Why the stages stop short.
enum Halt {
    /// A shorter step may succeed.
    Retry(Attempt),
    Error(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

struct Step<'a> {
    stepper: &'a ArkStep,
    ark: &'a Integrator,
    slopes: &'a Slopes,
    t: Real,
    h: Real,
    /// Holds each stage in turn, and then the result.
    z: Vector,
    /// M, if it is fixed and not the identity.
    fixed_mass: Option<Mass<'a>>,
}

#[inline]
pub(super) fn attempt(
    stepper: &ArkStep,
    ark: &Integrator,
    slopes: &Slopes,
    previous: Previous,
) -> Result<Attempt> {
    if slopes.implicit.is_some()
        && let Some(refusal) = stepper.implicit.begin(ark, Some(previous))?
    {
        return Ok(refusal);
    }
    let (t, h, z) = (ark.t.get(), ark.h.get(), ark.y_next());
    let fixed_mass = stepper.implicit.mass_at(ark, t).filter(Mass::is_fixed);
    match (Step { stepper, ark, slopes, t, h, z, fixed_mass }).take() {
        Ok(attempt) | Err(Halt::Retry(attempt)) => Ok(attempt),
        Err(Halt::Error(error)) => Err(error),
    }
}

impl Step<'_> {
    #[inline]
    fn take(&self) -> Result<Attempt, Halt> {
        let Self { ark, slopes, .. } = *self;
        if slopes.starts_at_y && self.fixed_mass.is_some() {
            // With any interpolant, SUNDIALS' count of mass solves has one for y′ at the start.
            ark.derivative()?;
        }
        if slopes.starts_at_y || self.reuses_first_slope() {
            slopes.ensure_start(self.stepper, ark)?;
        }
        slopes.set_finished(ark, false);
        for (i, c) in slopes.leading().table.c.iter().enumerate() {
            let (t, is_implicit) = (self.t + c * self.h, i32::from(slopes.diagonal(i).is_some()));
            ark.t_stage.set(t);
            log_info!(
                ark.context,
                SCOPE,
                "begin-stage",
                "stage = {i}, implicit = {is_implicit}, tcur = {}",
                G(t)
            );
            let outcome = self.stage(i, t);
            let halt = outcome.as_ref().err();
            log_info!(ark.context, SCOPE, "end-stage", "status = {}", status(halt));
            outcome?;
        }
        let mass = self.stepper.implicit.mass_at(ark, self.t);
        let mass_type = mass.map_or(0, |mass| if mass.is_fixed() { 1 } else { 2 });
        log_info!(ark.context, SCOPE, "begin-compute-solution", "mass type = {mass_type}");
        let outcome = self.conclude();
        let halt = outcome.as_ref().err();
        log_info!(ark.context, SCOPE, "end-compute-solution", "status = {}", status(halt));
        slopes.set_finished(ark, outcome.is_ok());
        outcome
    }

    /// Whether f_I(t_n, y_n) serves as each stage's first evaluation.
    #[inline]
    fn reuses_first_slope(&self) -> bool {
        let implicit = &self.stepper.implicit;
        implicit.starts_from_known_slope() && (self.fixed_mass.is_some() || !implicit.mass.is_set())
    }

    /// Finds stage `i`, which is at time `t`, and its slopes.
    #[inline]
    fn stage(&self, i: usize, t: Real) -> Result<(), Halt> {
        let Self { stepper, ark, slopes, z, .. } = *self;
        if i == 0 && slopes.starts_at_y {
            ark.log_vector(SCOPE, "explicit stage", "z_0", ark.y());
            self.log_slopes(0, AS_EVALUATED);
            return Ok(slopes.keep_state(ark, 0, ark.y())?);
        }
        let varying_mass = self.varying_mass(t)?;
        let diagonal = slopes.diagonal(i);
        match diagonal {
            Some(diagonal) => self.solve_stage(i, t, diagonal)?,
            None => self.sum(Some(ark.y()), |tableau| tableau.row(i), z)?,
        }
        let kind = if diagonal.is_some() { "implicit stage" } else { "explicit stage" };
        ark.log_vector(SCOPE, kind, Indexed("z", i), z);
        ark.postprocess_stage(t, z)?;
        if ark.postprocesses_stages() {
            self.varying_mass(t)?;
        }
        slopes.keep_state(ark, i, z)?;

        let is_deduced = diagonal.is_some() && stepper.implicit.deduces_rhs(ark);
        let implicit = slopes.implicit.as_ref().map(|part| part.slopes[i].get());
        match implicit {
            Some(f) if is_deduced => stepper.implicit.deduce(ark, f)?,
            Some(f) => stepper.implicit.evaluate(ark, t, z, f)?,
            None => {}
        }
        let explicit =
            slopes.explicit.as_ref().map(|part| (part.tableau.table.c[i], part.slopes[i].get()));
        if let Some((c, f)) = explicit {
            stepper.explicit.rhs(ark, self.t + c * self.h, z, f)?;
        }
        self.log_slopes(i, AS_EVALUATED);
        if let Some(mass) = varying_mass {
            for f in implicit.filter(|_| !is_deduced).into_iter().chain(explicit.map(|part| part.1))
            {
                solve(&mass, f)?;
            }
            self.log_slopes(i, AFTER_MASS_SOLVE);
        }
        Ok(())
    }

    /// M(t) if it varies, ready to use. Dense output, in a predictor or a postprocessor, may have set
    /// it up for another time.
    #[inline]
    fn varying_mass(&self, t: Real) -> Result<Option<Mass<'_>>> {
        let mass = self.stepper.implicit.mass_at(self.ark, t).filter(|mass| !mass.is_fixed());
        if let Some(mass) = &mass {
            mass.setup()?;
        }
        Ok(mass)
    }

    #[inline]
    fn solve_stage(&self, i: usize, t: Real, diagonal: Real) -> Result<(), Halt> {
        let Self { ark, slopes, h, z, .. } = *self;
        let (solver, base) = (&self.stepper.implicit, ark.y());
        let part = slopes.implicit.as_ref().expect("a stage with a diagonal has an implicit part");
        let (mut increment, mut load) = (Terms::new(), Terms::new());
        let earlier = if self.fixed_mass.is_some() { &mut load } else { &mut increment };
        slopes.append(earlier, h, |tableau| tableau.row(i));
        slopes.append_forcing(&mut increment, ark, |tableau| tableau.row(i), Some((diagonal, i)));

        let predicted = match solver.options().predictor {
            Predictor::Bootstrap | Predictor::MinimumCorrection => {
                solver.predict(ark, t, self.prediction_from_stages(i, &increment).as_deref())?
            }
            _ => solver.predict(ark, t, None)?,
        };
        if predicted != base {
            self.varying_mass(t)?;
        }
        ark.log_vector(SCOPE, "predictor", "zpred", predicted);
        let stage = Stage {
            t,
            gamma: h * diagonal,
            base,
            increment: &increment,
            load: &load,
            predicted,
            predicted_f: self.reuses_first_slope().then(|| part.at_start()),
            z,
            f: part.slopes[i].get(),
        };
        solver.solve(ark, stage)?.map_or(Ok(()), |refusal| Err(Halt::Retry(refusal)))
    }

    /// The two predictors that build on this step's earlier stages, for M = I.
    #[cold]
    fn prediction_from_stages(&self, i: usize, increment: &Terms) -> Option<Terms> {
        let Self { stepper, ark, slopes, h, .. } = *self;
        if stepper.implicit.mass.is_set() || ark.is_first_step() {
            return None;
        }
        let mut terms = Terms::from_slice(&[(1.0, ark.y())]);
        if stepper.implicit.options().predictor == Predictor::MinimumCorrection {
            terms.extend_from_slice(increment);
            return Some(terms);
        }
        let c = &slopes.leading().table.c;
        let j = (0..i).filter(|&j| c[j] != 0.0).max_by(|&j, &k| c[j].total_cmp(&c[k]))?;
        slopes.ensure_start(stepper, ark).ok()?;
        let bend = h * c[i] * c[i] / (2.0 * c[j]);
        for part in slopes.parts() {
            terms.extend([(h * c[i] - bend, part.at_start()), (bend, part.slopes[j].get())]);
        }
        Some(terms)
    }

    /// Forms the result, and the norm of its difference from the embedded one.
    #[inline]
    fn conclude(&self) -> Result<Attempt, Halt> {
        let Self { ark, slopes, z, .. } = *self;
        if !slopes.is_stiffly_accurate {
            self.sum(Some(ark.y()), |tableau| &tableau.solution, z)?;
        }
        ark.log_vector(SCOPE, "updated solution", "ycur", z);
        if !ark.estimates_error() {
            return Ok(Attempt::Unchecked);
        }
        let errors = slopes.errors.get();
        self.sum(None, |tableau| &tableau.error, errors)?;
        slopes.has_errors.set(true);
        let weights = ark.weights()?;
        Ok(Attempt::Estimated(
            sum!(ark.space(), |part| part.weighted_mean_square(errors, weights)).sqrt(),
        ))
    }

    /// out = base + M⁻¹ h Σ w_j f_j.
    #[inline]
    fn sum(
        &self,
        base: Option<Vector>,
        weights: impl Fn(&Tableau) -> &Row,
        out: Vector,
    ) -> Result<(), Halt> {
        let (space, mut terms) = (self.ark.space(), Terms::new());
        if let Some(mass) = &self.fixed_mass {
            self.slopes.append(&mut terms, self.h, &weights);
            space.combine(&terms, out);
            solve(mass, out)?;
            terms.clear();
            terms.push((1.0, out));
            terms.extend(base.map(|base| (1.0, base)));
        } else {
            terms.extend(base.map(|base| (1.0, base)));
            self.slopes.append(&mut terms, self.h, &weights);
        }
        self.slopes.append_forcing(&mut terms, self.ark, &weights, None);
        space.combine(&terms, out);
        Ok(())
    }

    #[inline]
    fn log_slopes(&self, i: usize, labels: [&str; 2]) {
        if !self.ark.context.logs(Level::Vectors) {
            return;
        }
        let Slopes { implicit, explicit, .. } = self.slopes;
        for (part, label, name) in [(implicit, labels[0], "Fi"), (explicit, labels[1], "Fe")] {
            if let Some(part) = part {
                self.ark.log_vector(SCOPE, label, Indexed(name, i), part.slopes[i].get());
            }
        }
    }
}

fn solve(mass: &Mass, b: Vector) -> Result<(), Halt> {
    if mass.try_solve(b)? { Ok(()) } else { Err(Halt::Retry(Attempt::Diverged)) }
}

fn status(halt: Option<&Halt>) -> String {
    match halt {
        None => "success".into(),
        Some(Halt::Retry(Attempt::RhsRefused)) => "failed solve, nflag = 9".into(),
        Some(Halt::Retry(_)) => "failed solve, nflag = 4".into(),
        Some(Halt::Error(Error::Callback { code: ARK_POSTPROCESS_STAGE_FAIL, flag, .. })) => {
            format!("failed postprocess stage, retval = {flag}")
        }
        Some(Halt::Error(Error::Callback { flag, .. })) => {
            format!("failed rhs eval, retval = {flag}")
        }
        Some(Halt::Error(error)) => format!("failed solve, nflag = {}", error.code()),
    }
}
