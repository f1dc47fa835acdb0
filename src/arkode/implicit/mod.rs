//! The solver of implicit stages, for ARKStep and MRIStep.
//!
//! A stage solves M (z − a) = γ f(t, z) for z. A stepper calls [`StageSolver::prepare`] with its
//! own `prepare`, [`StageSolver::begin`] at each attempt, and then `predict` and `solve` for each
//! implicit stage.

mod equation;
mod mass;
mod options;
mod stage;

use std::cell::Cell;
use std::ffi::c_long;

use self::equation::Locator;
pub use self::mass::Mass;
pub use self::options::{Options, Predictor};
pub use self::stage::{Current, Stage};
use super::callbacks::{PostprocessFn, RhsFn};
use super::codes::*;
use super::{Error, Integrator, Previous, Result, Start};
use crate::linear::LinearSolver;
use crate::matrix::Matrix;
use crate::nonlinear::solver::_generic_SUNNonlinearSolver;
use crate::nonlinear::{self, NonlinearSolver};
use crate::runtime::{Fault, Held, Mem, Op, Owned, Reading, Real};
use crate::solving::linear::{self, Attached, Interface, MassSolver, Package};
use crate::solving::statistics::Statistics;
use crate::solving::weights::Tolerances;
use crate::vector::Slot;

/// Outside a step, the interface's failures keep their `ARKLS_` codes.
impl From<linear::Error> for Error {
    fn from(error: linear::Error) -> Self {
        Self::other(error)
    }
}

#[derive(Default)]
pub struct Counters {
    /// Calls of the implicit right-hand side, apart from those for difference quotients.
    pub evaluations: Cell<c_long>,
    pub iterations: Cell<c_long>,
    pub failures: Cell<c_long>,
    pub setups: Cell<c_long>,
}

/// What the iteration remembers of the last linear setup.
#[derive(Clone, Copy)]
struct Setup {
    gamma: Real,
    step: c_long,
}

#[derive(Default)]
pub struct StageSolver {
    pub rhs: Op<RhsFn>,
    /// Stands in for `rhs` within the iteration.
    pub iteration_rhs: Op<RhsFn>,
    /// Improves each prediction.
    pub user_predictor: Op<PostprocessFn>,
    pub counters: Counters,
    pub linear: Attached,
    pub mass: Held<MassSolver>,
    options: Cell<Options>,
    nonlinear: Cell<Option<NonlinearSolver>>,
    default_nonlinear: Held<Owned<_generic_SUNNonlinearSolver>>,
    is_fixed_point: Cell<bool>,
    /// False from when a solver is attached until it has been initialized.
    is_ready: Cell<bool>,
    /// The same for the linear solver alone, whose counts then start afresh.
    linear_is_ready: Cell<bool>,

    residual_tolerances: Tolerances,
    residual_weights: Slot,
    /// The step whose solution `residual_weights` belong to.
    weighed_step: Cell<Option<c_long>>,

    /// Holds the prediction, unless that is y_n itself.
    prediction: Slot,
    correction: Slot,
    /// The part of the equation for the correction that does not depend on it.
    known: Slot,
    current: Cell<Option<Current>>,
    gamma: Cell<Real>,
    /// How the last attempt ended, until this one's first stage has been solved.
    previous: Cell<Option<Previous>>,
    last_setup: Cell<Option<Setup>>,
    /// The estimated rate of convergence, and the last update's norm.
    rate: Cell<Real>,
    last_norm: Cell<Real>,
    /// The cause of a negative flag, on its way through the nonlinear solver.
    failure: Cell<Option<Error>>,
}

impl Integrator {
    pub fn stage_solver(&self) -> Result<&StageSolver> {
        self.stepper.implicit().ok_or(Error::Unsupported("implicit solvers"))
    }

    /// The stage solver, if the stepper also takes a mass matrix.
    pub fn mass_capable(&self) -> Result<&StageSolver> {
        let solver = self.stepper.implicit().filter(|_| self.stepper.abilities().mass);
        solver.ok_or(Error::Unsupported("a mass matrix"))
    }

    pub fn linear_interface(&self) -> Result<Reading<'_, Interface>> {
        Ok(self.stage_solver()?.linear.require(Package::Arkode)?)
    }

    pub fn mass_solver(&self) -> Result<Reading<'_, MassSolver>> {
        Ok(self.mass_capable()?.mass_solver()?)
    }
}

impl StageSolver {
    pub fn new(rhs: Option<RhsFn>) -> Self {
        Self { rhs: Cell::new(rhs), ..Self::default() }
    }

    /// Starts a new problem, with the options and the solvers as they are.
    pub fn reinit(&self, rhs: Option<RhsFn>) {
        self.rhs.set(rhs);
        let Counters { evaluations, iterations, failures, setups } = &self.counters;
        [evaluations, iterations, failures, setups].into_iter().for_each(|count| count.set(0));
        self.linear.get().inspect(|linear| linear.reset_counters());
        self.mass.get().inspect(|mass| mass.reset_counters());
    }

    pub fn attach_linear(
        &self,
        ark: &Integrator,
        solver: Option<LinearSolver>,
        matrix: Option<Matrix>,
    ) -> linear::Result<()> {
        self.linear.attach(Package::Arkode, solver, matrix, ark.y(), ark.context)?;
        self.counters.setups.set(0);
        self.renew_linear();
        Ok(())
    }

    fn renew_linear(&self) {
        self.is_ready.set(false);
        self.linear_is_ready.set(false);
    }

    /// Uses the user's solver, which stays the user's to free.
    pub fn attach_nonlinear(&self, ark: &Integrator, solver: NonlinearSolver) -> Result<()> {
        self.connect(ark, solver)?;
        self.iteration_rhs.set(None);
        if self.default_nonlinear.get().is_some_and(|default| **default != solver) {
            self.default_nonlinear.clear();
        }
        Ok(())
    }

    fn connect(&self, ark: &Integrator, solver: NonlinearSolver) -> Result<()> {
        let illegal = |fault: Fault| Error::new(ARK_ILL_INPUT, fault.to_string());
        solver.attach::<Locator>(Mem::of(ark).opaque()).map_err(illegal)?;
        let flag = solver.set_max_iterations(self.options().max_iterations);
        Fault::check(flag, "SUNNonlinSolSetMaxIters").map_err(illegal)?;
        self.nonlinear.set(Some(solver));
        self.is_fixed_point.set(solver.is_fixed_point());
        self.counters.iterations.set(0);
        self.counters.failures.set(0);
        self.is_ready.set(false);
        Ok(())
    }

    /// Follows a new state. The mass matrix is made ready even if no stage is implicit.
    pub fn prepare(&self, ark: &Integrator, start: Start, is_implicit: bool) -> Result<()> {
        self.last_setup.set(None);
        self.weighed_step.set(None);
        self.current.set(None);
        if start != Start::Reset {
            self.renew_linear();
            self.counters.iterations.set(0);
            self.counters.failures.set(0);
        }
        self.prepare_mass(ark, start != Start::Reset)?;
        if is_implicit { self.make_ready(ark) } else { Ok(()) }
    }

    #[inline]
    fn make_ready(&self, ark: &Integrator) -> Result<()> {
        if self.is_ready.get() { Ok(()) } else { self.initialize(ark) }
    }

    #[cold]
    fn initialize(&self, ark: &Integrator) -> Result<()> {
        if self.nonlinear.get().is_none() {
            let newton = nonlinear::newton(ark.y(), ark.context)?;
            self.connect(ark, *newton)?;
            self.default_nonlinear.set(newton);
        }
        let solver = self.nonlinear()?;
        let linear = self.linear.get();
        if let Some(linear) = &linear {
            let mass = self.mass.get();
            let outcome = linear
                .check_fit(ark.y())
                .and_then(|()| mass.map_or(Ok(()), |mass| mass.check_against(linear)))
                .and_then(
                    |()| if self.linear_is_ready.get() { Ok(()) } else { linear.initialize() },
                );
            outcome.map_err(|error| Error::new(ARK_LINIT_FAIL, error.to_string()))?;
        } else if solver.builtin().is_ok() && !self.is_fixed_point.get() {
            let cause = "Newton's method needs a linear solver: call ARKodeSetLinearSolver";
            return Err(Error::new(ARK_NLS_INIT_FAIL, cause));
        }
        let has_setup = linear.as_ref().is_some_and(|linear| linear.needs_setup());
        solver
            .connect_linear::<Locator>(has_setup, linear.is_some())
            .and_then(|()| Fault::check(solver.initialize(), "SUNNonlinSolInitialize"))
            .map_err(|fault| Error::new(ARK_NLS_INIT_FAIL, fault.to_string()))?;
        self.correction.ensure(ark.y())?;
        self.known.ensure(ark.y())?;
        self.last_setup.set(None);
        self.rate.set(1.0);
        self.linear_is_ready.set(true);
        self.is_ready.set(true);
        Ok(())
    }

    #[inline]
    fn nonlinear(&self) -> Result<NonlinearSolver> {
        match self.nonlinear.get() {
            Some(solver) => Ok(solver),
            None => Err(Error::IllegalInput("no stage has been solved yet")),
        }
    }

    /// Frees what has the old size. The user must attach solvers and tolerances of the new one.
    pub fn resize(&self) {
        self.slots().into_iter().for_each(Slot::clear);
        self.current.set(None);
        self.renew_linear();
        self.weighed_step.set(None);
        if self.default_nonlinear.is_set() || self.nonlinear.get().is_none() {
            self.nonlinear.set(None);
            self.iteration_rhs.set(None);
            self.default_nonlinear.clear();
        }
        self.counters.setups.set(0);
        if self.residual_tolerances.vector().is_some() {
            self.residual_tolerances.clear();
        }
    }

    fn slots(&self) -> [&Slot; 4] {
        [&self.prediction, &self.correction, &self.known, &self.residual_weights]
    }

    pub fn vector_count(&self) -> usize {
        self.slots().into_iter().filter_map(Slot::peek).count()
    }

    /// The rows that follow a stepper's counts of right-hand sides.
    pub fn statistics(&self, ark: &Integrator, table: &mut Statistics) {
        let iterations = self.counters.iterations.get();
        table.count("NLS iters", iterations);
        table.count("NLS fails", self.counters.failures.get());
        table.ratio("NLS iters per step", iterations, ark.counters.steps.get());
        table.count("LS setups", self.counters.setups.get());
        if let Some(linear) = self.linear.get() {
            linear.statistics(table, iterations);
        }
        if let Some(mass) = self.mass.get() {
            mass.statistics(table);
        }
    }
}
