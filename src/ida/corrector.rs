//! Newton's iteration for the correction: its solvers, its Jacobian's age, and when it stops.

use std::cell::Cell;
use std::ffi::c_int;

use super::callbacks::{Callback, Function};
use super::codes::*;
use super::equation::{Coupled, StateEquation};
use super::error::{Attempted, Trouble};
use super::integrator::Counters;
use super::run::Run;
use super::unknown::Unknown;
use super::{Error, Integrator, Result};
use crate::nonlinear::solver::_generic_SUNNonlinearSolver;
use crate::nonlinear::{self, Bundle, Checked, Locate, NonlinearSolver, Setback, Trial, Verdict};
use crate::runtime::{Fault, Level, Mem, Opaque, Owned, Real, abandon, require};
use crate::solving::diagnosis::Blame;
use crate::solving::linear::{self, Cause, Interface, Outcome, Request};
use crate::solving::statistics::count;
use crate::vector::{ANY, Own, Vector};

const MAX_ITERATIONS: c_int = 4;
/// An iteration that converges at a slower rate than this is abandoned.
const SLOWEST_RATE: Real = 0.9;
/// ρ / (1 − ρ), as assumed on a new Jacobian and after a change of cⱼ.
const ERROR_PER_UPDATE_FRESH: Real = 20.0;
const ERROR_PER_UPDATE_STALE: Real = 100.0;

/// Unknowns that are solved for together.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Group {
    State,
    /// The state and its sensitivities, in the simultaneous method.
    Joint,
    /// The sensitivities alone, in the staggered method.
    Sensitivities,
}

/// Finds the equation of `Group::ALL[PLACE]` for a user's nonlinear solver.
struct Of<const PLACE: usize>;

impl<const PLACE: usize> Locate for Of<PLACE> {
    fn with_system(memory: Opaque, call: &mut dyn FnMut(&dyn nonlinear::System) -> c_int) -> c_int {
        Mem::<Integrator>::from(memory).call(|ida| {
            let (run, group) = (&ida.run()?, Group::ALL[PLACE]);
            let check = &|x| run.check_unknowns(group, x).unwrap_or_else(|fault| abandon(fault));
            let state = StateEquation::<ANY>::new(run);
            if group == Group::State {
                return Ok(call(&Checked(&state, check)));
            }
            let corrector = &run.sensitivity.as_ref().ok_or(Error::NoSensitivity)?.corrector();
            Ok(call(&Checked(&Coupled { state, group, solver: corrector.solver() }, check)))
        })
    }
}

impl Group {
    const ALL: [Self; 3] = [Self::State, Self::Joint, Self::Sensitivities];

    /// Gives a solver this group's callbacks, or with `has_setup` only the linear ones.
    fn connect(
        self,
        ida: &Integrator,
        solver: NonlinearSolver,
        has_setup: Option<bool>,
    ) -> Result<()> {
        fn by<L: Locate>(
            ida: &Integrator,
            solver: NonlinearSolver,
            has_setup: Option<bool>,
        ) -> Result<()> {
            Ok(match has_setup {
                None => solver.attach::<L>(Mem::of(ida).opaque()),
                Some(has_setup) => solver.connect_linear::<L>(has_setup, ida.linear.is_set()),
            }?)
        }
        match self {
            Self::State => by::<Of<0>>(ida, solver, has_setup),
            Self::Joint => by::<Of<1>>(ida, solver, has_setup),
            Self::Sensitivities => by::<Of<2>>(ida, solver, has_setup),
        }
    }
}

/// The nonlinear solver of a group: our Newton's method, until the user chooses another.
pub struct Corrector {
    group: Group,
    chosen: Cell<NonlinearSolver>,
    _default: Owned<_generic_SUNNonlinearSolver>,
    /// Whether the solver was told of a linear setup; `None` until it is initialized.
    has_setup: Cell<Option<bool>>,
}

impl Corrector {
    pub(super) fn new(ida: &Integrator, group: Group, count: usize, like: Vector) -> Result<Self> {
        let newton = match group {
            Group::State => nonlinear::newton(like, ida.context)?,
            _ => nonlinear::newton_sens(count, like, ida.context)?,
        };
        let corrector = Self {
            group,
            chosen: Cell::new(*newton),
            _default: newton,
            has_setup: Cell::new(None),
        };
        corrector.choose(ida, corrector.solver())?;
        Ok(corrector)
    }

    #[inline]
    pub fn solver(&self) -> NonlinearSolver {
        self.chosen.get()
    }

    pub(super) fn choose(&self, ida: &Integrator, solver: NonlinearSolver) -> Result<()> {
        solver.check_complete()?;
        require!(
            !solver.is_fixed_point(),
            "a DAE needs a nonlinear solver of the root-finding type"
        );
        self.group.connect(ida, solver, None)?;
        self.chosen.set(solver);
        self.has_setup.set(None);
        self.set_max_iterations(MAX_ITERATIONS)
    }

    pub(super) fn set_max_iterations(&self, limit: c_int) -> Result<()> {
        let flag = self.solver().set_max_iterations(limit);
        require!(flag == 0, "the nonlinear solver refuses a limit of {limit} iterations");
        Ok(())
    }

    fn prepare(&self, run: &Run, is_new_start: bool) -> Result<()> {
        let has_setup = Some(run.needs_setup());
        if self.has_setup.get() == has_setup && !is_new_start {
            return Ok(());
        }
        require!(
            run.linear.is_some() || self.solver().builtin().is_err(),
            "Newton's method needs a linear solver: call IDASetLinearSolver first"
        );
        if let Ok(builtin) = self.solver().builtin() {
            run.check_unknowns(self.group, builtin.template())?;
        }
        self.group.connect(run, self.solver(), has_setup)?;
        if self.solver().initialize() != 0 {
            let cause = "the nonlinear solver could not be initialized";
            return Err(run.failure(IDA_NLS_INIT_FAIL, cause, None, Blame::Nobody));
        }
        self.has_setup.set(has_setup);
        Ok(())
    }
}

impl Integrator {
    pub fn set_nonlinear_solver(&self, group: Group, solver: NonlinearSolver) -> Result<()> {
        if group == Group::State {
            return self.problem()?.corrector.choose(self, solver);
        }
        let sensitivity = self.sensitivity.get().filter(|sensitivity| sensitivity.is_on.get());
        match sensitivity.filter(|sensitivity| sensitivity.corrector().group == group) {
            Some(sensitivity) => sensitivity.corrector().choose(self, solver),
            None => Err(crate::invalid!("IDASensInit has not chosen this solver's method").into()),
        }
    }

    /// Limits the iteration that the state takes part in.
    pub fn set_max_iterations(&self, limit: c_int) -> Result<()> {
        let run = self.run()?;
        run.corrector(run.leading_group()).set_max_iterations(limit)
    }
}

impl Run<'_> {
    #[inline]
    fn corrector(&self, group: Group) -> &Corrector {
        match &self.sensitivity {
            Some(sensitivity) if group != Group::State => sensitivity.corrector(),
            _ => &self.problem.corrector,
        }
    }

    #[inline]
    pub(super) fn counters_for(&self, group: Group) -> &Counters {
        match &self.sensitivity {
            Some(sensitivity) if group == Group::Sensitivities => &sensitivity.counters,
            _ => &self.counters,
        }
    }

    #[inline]
    pub(super) fn needs_setup(&self) -> bool {
        self.linear.as_ref().is_some_and(|linear| linear.needs_setup())
    }

    /// Checks that a nonlinear solver's vector can hold a group's corrections.
    fn check_unknowns(&self, group: Group, x: Vector) -> std::result::Result<(), Fault> {
        let check = |x: Vector| {
            x.check_like(*self.state().y, "a vector of the nonlinear solver")?;
            // Its elements are read as the state's are, whatever its table says.
            _ = self.state().history.space.cells(x);
            Ok(())
        };
        match Bundle::parts(x).filter(|_| group != Group::State) {
            Some(parts) => parts.iter().try_for_each(|part| check(part.get())),
            None => check(x),
        }
    }

    pub(super) fn prepare_solvers(&self) -> Result<()> {
        let is_new_start = !self.newton.linear_is_initialized.get();
        if let Some(linear) = self.linear.as_ref().filter(|_| is_new_start) {
            let failed = |error| self.failure(IDA_LINIT_FAIL, error, None, Blame::Nobody);
            linear.initialize().map_err(failed)?;
            self.newton.must_set_up.set(true);
        }
        self.problem.corrector.prepare(self, is_new_start)?;
        if let Some(sensitivity) = &self.sensitivity {
            sensitivity.corrector().prepare(self, is_new_start)?;
        }
        self.newton.linear_is_initialized.set(true);
        Ok(())
    }

    /// Takes up a new cⱼ, and says whether the Jacobian is then too old.
    #[inline]
    pub(super) fn adopt_cj(&self, cj: Real) -> bool {
        let (newton, settings) = (&self.newton, self.settings());
        let has_changed = newton.cj.replace(cj) != cj;
        newton.tolerance.set(settings.newton_tolerance);
        if self.is_fresh() {
            self.note_setup();
            return self.needs_setup();
        }
        if !self.needs_setup() {
            newton.cj_at_setup.set(cj);
            return false;
        }
        if has_changed {
            newton.error_per_update.iter().for_each(|factor| factor.set(ERROR_PER_UPDATE_STALE));
        }
        let (new, old) = (cj.abs(), newton.cj_at_setup.get().abs());
        newton.must_set_up.get() || new < settings.cj_drift * old || settings.cj_drift * new > old
    }

    fn note_setup(&self) {
        self.newton.cj_at_setup.set(self.cj());
        self.newton.error_per_update.iter().for_each(|factor| factor.set(ERROR_PER_UPDATE_FRESH));
    }

    /// Solves for the corrections of a group, which start at 0.
    #[inline(always)]
    pub(super) fn correct<const N: usize>(&self, group: Group, needs_setup: bool) -> Attempted {
        let is_logged = N == ANY && group != Group::Sensitivities && self.context.logs(Level::Info);
        if is_logged {
            self.log_solve_begun();
        }
        let (solver, tolerance) = (self.corrector(group).solver(), self.newton.tolerance.get());
        let state = StateEquation::<N>::new(self);
        let outcome = if group == Group::State {
            let Unknown { predicted_y, history, .. } = self.state();
            let (e, weights) = (*history.correction, *history.weights);
            Trouble::NonlinearSetup.check(solver.setup(e, Mem::of(&**self).opaque()))?;
            solver.solve_system(&state, **predicted_y, e, weights, tolerance, needs_setup)
        } else {
            Coupled { state, group, solver }.correct(tolerance, needs_setup)
        };
        let (counters, (iterations, failures)) = (self.counters_for(group), solver.counts());
        counters.iterations.update(|sum| sum + iterations);
        counters.iteration_failures.update(|sum| sum + failures);
        if is_logged {
            self.log_solve_ended(outcome, iterations);
        }
        outcome
    }

    /// Evaluates the residual at the state's `y` and `yp`.
    #[inline]
    pub(super) fn call_residual(&self, function: Function) -> Attempted {
        let (state, residual) = (self.state(), *self.problem.residual);
        let flag = function(self.now.get(), *state.y, *state.yp, residual, self.callback_data());
        Trouble::Callback(Callback::Residual).check(flag)
    }

    /// Renews the Jacobian or preconditioner at the state's `y` and `yp`.
    #[inline(never)]
    pub(super) fn set_up(&self, group: Group) -> Attempted {
        let Some(linear) = &self.linear else { return Ok(()) };
        count(&self.counters_for(group).setups);
        self.note_setup();
        let outcome = linear.setup(self, Cause::Fresh, self.scratch(), &mut true);
        self.newton.must_set_up.set(!matches!(outcome, Ok(Outcome::Done)));
        self.judge_linear(Trouble::LinearSetup, outcome)
    }

    /// Overwrites `b` with the solution of the Newton system, in the weights of an unknown.
    #[inline(always)]
    pub(super) fn solve_linear<const N: usize>(
        &self,
        space: Own<N>,
        unknown: &Unknown,
        b: Vector,
    ) -> Attempted {
        let Some(linear) = &self.linear else { return Err(Trouble::LinearSolve.setback(false)) };
        // In the search for a steady state both are 0.
        let (new, old) = (self.cj(), self.newton.cj_at_setup.get());
        let ratio = if new == old { 1.0 } else { new / old };
        if let Some(quick) = linear.substitution(space, ratio) {
            quick.solve(space, b);
            return Ok(());
        }
        let (weights, tolerance) = (*unknown.history.weights, self.newton.tolerance.get());
        self.solve_by(linear, b, Request { weights, tolerance, ratio, first: false })
    }

    #[inline(never)]
    fn solve_by(&self, linear: &Interface, b: Vector, request: Request) -> Attempted {
        self.judge_linear(Trouble::LinearSolve, linear.solve(self, b, request))
    }

    fn judge_linear(&self, trouble: Trouble, outcome: linear::Result<Outcome>) -> Attempted {
        match outcome {
            Ok(Outcome::Done) => Ok(()),
            Ok(Outcome::Recoverable) => Err(trouble.setback(true)),
            Err(error) => {
                self.newton.linear_complaint.set(Some(error));
                Err(trouble.setback(false))
            }
        }
    }

    /// Bounds the remaining error by ρ / (1 − ρ) times the last update, at the observed rate ρ.
    #[inline]
    pub(super) fn judge_update(
        &self,
        group: Group,
        trial: Trial,
    ) -> std::result::Result<Verdict, Setback> {
        let Trial { iteration, update_norm: update, tolerance, .. } = trial;
        let is_staggered = group == Group::Sensitivities;
        let factor = &self.newton.error_per_update[usize::from(is_staggered)];
        if !update.is_finite() {
            return Err(Setback::DIVERGED);
        } else if iteration <= 0 {
            self.newton.first_update.set(update);
            let noise = if is_staggered { 1e-4 } else { 1e-8 };
            if update <= noise * tolerance {
                return Ok(Verdict::Converged);
            }
        } else {
            let shrinkage = update / self.newton.first_update.get();
            let rate = match iteration {
                1 => shrinkage,
                2 => shrinkage.sqrt(),
                _ => shrinkage.powf(1.0 / Real::from(iteration)),
            };
            if rate > SLOWEST_RATE {
                return Err(Setback::DIVERGED);
            }
            factor.set(rate / (1.0 - rate));
        }
        Ok(if factor.get() * update <= tolerance { Verdict::Converged } else { Verdict::Continue })
    }
}
