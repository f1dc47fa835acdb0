//! A stage's equation for the correction c to its prediction, as the solvers see it.
//!
//! With z = predicted + c, it is M c = known + γ f(t, z), or M (c − known) = γ f(t, z) if M varies.

use std::cell::Cell;
use std::ffi::c_int;

use super::{Current, Setup, StageSolver};
use crate::arkode::codes::*;
use crate::arkode::{Error, Integrator, Previous, Result};
use crate::nonlinear::{self, Locate, NonlinearSolver, Setback, Trial, Verdict};
use crate::runtime::{Failure, Mem, Opaque, Reading, Real};
use crate::solving::diagnosis::Blame;
use crate::solving::linear::{
    self, Cause, Interface, MassSolver, Outcome, Package, Point, Request, SQRT_ROUNDOFF,
};
use crate::solving::statistics::count;
use crate::vector::{ANY, Space, Stretch, Vector, pass, sum};

/// The positive flags that pass through a nonlinear solver.
const SOLVER_REFUSED: c_int = 4;
pub(super) const RHS_REFUSED: c_int = 9;

type Step<T = ()> = std::result::Result<T, Setback>;

pub(super) struct Equation<'a> {
    ark: &'a Integrator,
    stages: &'a StageSolver,
    solver: NonlinearSolver,
    linear: Option<Reading<'a, Interface>>,
    mass: Option<Reading<'a, MassSolver>>,
    stage: &'a Current,
    space: Space,
    /// Our own solver calls it, in an order that we know, so that passes can be merged.
    is_direct: bool,
    has_advanced: Cell<bool>,
    /// γ over its value at the last setup, as far as the linear solve is to make up for it.
    ratio: Cell<Real>,
    /// The factor that makes up for the rest, as an update is applied.
    update_factor: Cell<Real>,
}

impl<'a> Equation<'a> {
    #[inline]
    pub fn new(
        ark: &'a Integrator,
        stages: &'a StageSolver,
        solver: NonlinearSolver,
        stage: &'a Current,
        is_direct: bool,
    ) -> Self {
        let equation = Self {
            ark,
            stages,
            solver,
            linear: stages.linear.get(),
            mass: stages.mass.get(),
            stage,
            space: ark.space(),
            is_direct,
            has_advanced: Cell::new(false),
            ratio: Cell::new(stages.gamma_ratio()),
            update_factor: Cell::new(1.0),
        };
        if let Some(linear) =
            equation.linear.as_ref().filter(|linear| is_direct && !linear.is_iterative())
        {
            equation.update_factor.set(linear.solution_factor(equation.ratio.replace(1.0)));
        }
        equation
    }

    /// Whether the iteration must start with a linear setup.
    #[inline]
    pub fn is_setup_due(&self) -> bool {
        let stages = self.stages;
        let has_setup = self.linear.as_ref().is_some_and(|linear| linear.needs_setup());
        if !has_setup || stages.is_fixed_point.get() {
            stages.rate.set(1.0);
            return false;
        }
        let (Some(last), options) = (stages.last_setup.get(), stages.options()) else {
            return true;
        };
        let has_drifted = (stages.gamma_ratio() - 1.0).abs() > options.gamma_drift;
        let is_stale = if options.is_linear {
            options.is_time_dependent
        } else {
            let age = self.ark.counters.steps.get() - last.step;
            let follows_failure =
                stages.previous.get().is_some_and(|previous| previous != Previous::None);
            follows_failure || age >= options.setup_interval.into()
        };
        options.setup_interval < 0 || has_drifted || is_stale
    }

    /// Refuses a vector from a user's solver that is not like the stage.
    #[inline]
    fn check_foreign(&self, vectors: &[Vector]) -> Step {
        let check =
            |&x: &Vector| self.ark.like_y(x, "a vector from the nonlinear solver").map(drop);
        if self.is_direct { Ok(()) } else { self.relay(vectors.iter().try_for_each(check)) }
    }

    /// Whether z has followed the correction.
    pub fn keeps_z_current(&self) -> bool {
        self.has_advanced.get()
    }

    /// Sends an error past the nonlinear solver, which sees only its code.
    #[cold]
    fn fail(&self, error: Error) -> Setback {
        let code = error.code();
        self.stages.failure.set(Some(error));
        Setback(code)
    }

    #[inline]
    fn relay<T>(&self, outcome: Result<T>) -> Step<T> {
        outcome.map_err(|error| self.fail(error))
    }

    #[cold]
    fn fail_linearly(&self, error: linear::Error, code: c_int) -> Setback {
        self.fail(self.ark.failure(code, &error, error.callback(), Blame::Nobody))
    }

    #[inline]
    fn relay_linear(&self, outcome: linear::Result<Outcome>, code: c_int) -> Step {
        match outcome {
            Ok(Outcome::Done) => Ok(()),
            Ok(Outcome::Recoverable) => Err(Setback(SOLVER_REFUSED)),
            Err(error) => Err(self.fail_linearly(error, code)),
        }
    }

    #[inline]
    fn interface(&self, code: c_int) -> Step<&Interface> {
        let missing = || self.fail_linearly(linear::Error::NoSolver(Package::Arkode), code);
        self.linear.as_deref().ok_or_else(missing)
    }

    /// Evaluates f at z, which is the prediction in iteration 0.
    #[inline]
    fn evaluate_stage(&self, iteration: c_int) -> Step {
        let Current { t, z, f, predicted_f, .. } = *self.stage;
        if let (0, Some(known)) = (iteration, predicted_f) {
            self.space.copy(known, f);
            return Ok(());
        }
        let Some(rhs) = self.stages.iteration_rhs.get().or(self.stages.rhs.get()) else {
            return Err(Setback(ARK_RHSFUNC_FAIL));
        };
        count(&self.stages.counters.evaluations);
        match rhs(t, z, f, self.ark.user_data.get()) {
            0 => Ok(()),
            1.. => Err(Setback(RHS_REFUSED)),
            flag => {
                self.relay(Error::check(flag, ARK_RHSFUNC_FAIL, "the implicit right-hand side", t))
            }
        }
    }

    #[inline]
    fn move_to(&self, correction: Vector) {
        let Current { predicted, z, .. } = *self.stage;
        pass!(self.space, |part| part.add_scaled(predicted, 1.0, correction, z));
    }

    fn residual_with_mass(&self, correction: Vector, sign: Real, out: Vector) -> Result<()> {
        let (Current { t, f, known, .. }, gamma) = (*self.stage, self.stages.gamma());
        let Some(mass) = self.stages.mass_at(self.ark, t) else { return Ok(()) };
        if mass.is_fixed() {
            mass.multiply(correction, out)?;
            self.space.combine(&[(sign, out), (-sign, known), (-sign * gamma, f)], out);
        } else {
            let change = self.ark.scratch(0)?;
            self.space.linear_sum(1.0, correction, -1.0, known, change);
            mass.multiply(change, out)?;
            self.space.linear_sum(sign, out, -sign * gamma, f, out);
        }
        Ok(())
    }

    /// Whether one iteration solves the equation.
    #[inline]
    fn is_exact(&self) -> bool {
        self.stages.options().is_linear && !self.stages.is_fixed_point.get()
    }

    /// A linear problem has no convergence test, so it is spared the global reduction.
    #[inline]
    fn measures_updates(&self) -> bool {
        !self.is_exact() || nonlinear::logs_norms(self.ark.context, self.stage.z)
    }

    /// Whether the saved Jacobian may serve for the setup that is asked for.
    fn cause(&self, has_stalled: bool) -> Cause {
        let (stages, options) = (self.stages, self.stages.options());
        let is_routine = match stages.previous.get() {
            _ if stages.last_setup.get().is_none() || self.ark.is_first_step() => false,
            // No convergence test would notice an old one.
            _ if self.is_exact() && options.is_time_dependent => false,
            _ if has_stalled => (stages.gamma_ratio() - 1.0).abs() >= options.gamma_drift,
            Some(Previous::None) => true,
            Some(Previous::ErrorTestFailure) => !options.is_linear,
            // Within a step, a setup is for a Jacobian that has moved on.
            Some(Previous::SolveFailure) | None => false,
        };
        if is_routine { Cause::Routine } else { Cause::Fresh }
    }
}

impl nonlinear::System for Equation<'_> {
    fn solver(&self) -> NonlinearSolver {
        self.solver
    }

    fn memory(&self) -> Opaque {
        Mem::of(self.ark).opaque()
    }

    #[inline]
    fn residual(&self, iteration: c_int, correction: Vector, sign: Real, out: Vector) -> Step {
        self.check_foreign(&[correction, out])?;
        let has_restarted = iteration == 0 && self.has_advanced.take();
        if has_restarted || !self.is_direct {
            self.move_to(correction);
        }
        self.evaluate_stage(iteration)?;
        if self.mass.is_some() {
            return self.relay(self.residual_with_mass(correction, sign, out));
        }
        let (Current { f, known, .. }, gamma) = (*self.stage, self.stages.gamma());
        pass!(self.space, |part| part.assign(
            [correction, known, f],
            [out],
            move |[c, known, f]| [sign * (c - known - gamma * f)],
            |block| block.combine(&[(sign, correction), (-sign, known), (-sign * gamma, f)], out),
        ));
        Ok(())
    }

    fn map(&self, iteration: c_int, correction: Vector, out: Vector) -> Step {
        self.check_foreign(&[correction, out])?;
        self.has_advanced.set(false);
        self.update_factor.set(1.0);
        self.move_to(correction);
        self.evaluate_stage(iteration)?;
        let (Current { t, f, known, .. }, gamma) = (*self.stage, self.stages.gamma());
        let mass = self.stages.mass_at(self.ark, t);
        let is_known_outside = mass.as_ref().is_some_and(|mass| !mass.is_fixed());
        if is_known_outside {
            self.space.scale(gamma, f, out);
        } else {
            pass!(self.space, |part| part.add_scaled(known, gamma, f, out));
        }
        if !self.relay(mass.map_or(Ok(true), |mass| mass.try_solve(out)))? {
            return Err(Setback(SOLVER_REFUSED));
        }
        if is_known_outside {
            self.space.linear_sum(1.0, known, 1.0, out, out);
        }
        Ok(())
    }

    fn setup(&self, jacobian_is_bad: bool, is_current: &mut bool) -> Step {
        let (ark, stages) = (self.ark, self.stages);
        let scratch = || Ok([ark.scratch(0)?, ark.scratch(1)?, ark.scratch(2)?]);
        let (interface, scratch) = (self.interface(ARK_LSETUP_FAIL)?, self.relay(scratch())?);
        count(&stages.counters.setups);
        let outcome = interface.setup(self, self.cause(jacobian_is_bad), scratch, is_current);
        // What a failed setup leaves behind is of no use.
        let setup = Setup { gamma: stages.gamma(), step: ark.counters.steps.get() };
        stages.last_setup.set(matches!(outcome, Ok(Outcome::Done)).then_some(setup));
        [&stages.rate, &self.ratio, &self.update_factor].into_iter().for_each(|cell| cell.set(1.0));
        self.relay_linear(outcome, ARK_LSETUP_FAIL)
    }

    #[inline]
    fn solve(&self, iteration: c_int, b: Vector) -> Step {
        self.check_foreign(&[b])?;
        let interface = self.interface(ARK_LSOLVE_FAIL)?;
        let ratio = self.ratio.get();
        if let Some(quick) = interface.substitution(self.space.own::<ANY>(), ratio) {
            quick.solve(self.space.own(), b);
            return Ok(());
        }
        let (weights, tolerance) =
            (self.stage.residual_weights, 0.1 * self.stages.options().tolerance);
        let request = Request { weights, tolerance, ratio, first: iteration <= 0 };
        self.relay_linear(interface.solve(self, b, request), ARK_LSOLVE_FAIL)
    }

    /// The error of an iterate is about the rate of convergence times the last update.
    #[inline]
    fn judge(&self, trial: Trial) -> Step<Verdict> {
        let (stages, options, norm) = (self.stages, self.stages.options(), trial.update_norm);
        if self.is_exact() {
            return Ok(Verdict::Converged);
        }
        if !norm.is_finite() {
            return Err(Setback::DIVERGED);
        }
        let last_norm = stages.last_norm.replace(norm);
        if trial.iteration > 0 {
            stages.rate.update(|rate| (options.rate_decay * rate).max(norm / last_norm));
        }
        if stages.rate.get().min(1.0) * norm <= trial.tolerance {
            Ok(Verdict::Converged)
        } else if trial.iteration > 0 && norm > options.divergence_ratio * last_norm {
            Err(Setback::DIVERGED)
        } else {
            Ok(Verdict::Continue)
        }
    }

    #[inline]
    fn update_norm(&self, update: Vector, weights: Vector) -> Real {
        if !self.measures_updates() {
            return 0.0;
        }
        // A user's solver may measure only its own process's part of the vectors.
        let space = if self.is_direct { self.space } else { update.space().with(weights) };
        space.wrms_norm(update, weights)
    }

    #[inline]
    fn advance(&self, correction: Vector, update: Vector, weights: Vector) -> Real {
        let (Current { predicted, z, .. }, factor) = (*self.stage, self.update_factor.get());
        self.has_advanced.set(true);
        let measures = self.measures_updates();
        let space = if measures { self.space } else { self.space.local() };
        let mean_square = sum!(space, |part| part.assign_and_measure(
            [correction, update, predicted, weights],
            [correction, z],
            move |[c, update, predicted, w]| {
                let c = c + factor * update;
                ([c, predicted + c], update * w)
            },
            |block| {
                block.linear_sum(1.0, correction, factor, update, correction);
                block.linear_sum(1.0, predicted, 1.0, correction, z);
                if measures { block.mean_square(update, weights) } else { 0.0 }
            },
        ));
        if measures { factor.abs() * mean_square.sqrt() } else { 0.0 }
    }
}

impl linear::System for Equation<'_> {
    #[inline]
    fn space(&self) -> Space {
        self.space
    }

    fn point(&self) -> Point {
        let (ark, stage) = (self.ark, self.stage);
        Point {
            t: stage.t,
            y: stage.z,
            yp: None,
            f: stage.f,
            gamma: self.stages.gamma(),
            h: ark.h.get(),
            step: ark.counters.steps.get(),
            weights: stage.weights,
            residual_weights: stage.residual_weights,
            constraints: ark.constraints.get(),
            relative_increment: SQRT_ROUNDOFF,
            data: ark.user_data.get(),
        }
    }

    fn evaluate(&self, at: &Point, y: Vector, _: Option<Vector>, value: Vector) -> c_int {
        self.stages.rhs.get().map_or(-1, |rhs| rhs(at.t, y, value, at.data))
    }

    fn mass(&self) -> Option<&MassSolver> {
        self.mass.as_deref()
    }
}

/// Finds the equation for a user's nonlinear solver.
pub(super) struct Locator;

impl Locate for Locator {
    fn with_system(memory: Opaque, call: &mut dyn FnMut(&dyn nonlinear::System) -> c_int) -> c_int {
        Mem::<Integrator>::from(memory).call(|ark| {
            let stages = ark.stage_solver()?;
            Ok(call(&Equation::new(ark, stages, stages.nonlinear()?, &stages.current()?, false)))
        })
    }
}
