//! The nonlinear and linear solvers that are attached.

use std::cell::{Cell, RefCell};
use std::ffi::c_int;

use super::codes::{CV_LINIT_FAIL, CV_MEM_FAIL, CV_NLS_INIT_FAIL};
use super::corrector::StateEquation;
use super::joint::JointEquation;
use super::{Cvode, Error, Family, Result, Rhs, Run};
use crate::linear::LinearSolver;
use crate::matrix::Matrix;
use crate::nonlinear::solver::_generic_SUNNonlinearSolver;
use crate::nonlinear::{self, Bundle, Checked, Locate, NonlinearSolver, System};
use crate::runtime::{Fault, Held, Mem, Opaque, Owned, abandon, invalid, require};
use crate::solving::linear::{self, Package};
use crate::vector::{ANY, Vector};

const DEFAULT_ITERATIONS: c_int = 3;

/// The equations that may each have a nonlinear solver, numbered like the sensitivity methods.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub enum Equation {
    #[default]
    State,
    /// The state and all sensitivities.
    Simultaneous,
    /// All sensitivities, after the state.
    Staggered,
    /// One sensitivity, after the state.
    Single,
}

#[derive(Default)]
pub struct Solvers {
    attached: [Cell<Option<NonlinearSolver>>; 4],
    /// The default ones, which are ours to free.
    owned: [Held<Owned<_generic_SUNNonlinearSolver>>; 4],
    /// What a built-in solver for the state was made for. The user may free it before a resize.
    state_length: Cell<Option<usize>>,
    /// Whether the solvers now attached have been initialized.
    pub(super) nonlinear_ready: Cell<bool>,
    pub(super) linear_ready: Cell<bool>,
    /// Why the linear solver failed, kept while its flag passes through the nonlinear solver.
    pub(super) linear_error: RefCell<Option<linear::Error>>,
}

impl Solvers {
    #[inline]
    pub(super) fn get(&self, equation: Equation) -> NonlinearSolver {
        self.attached[equation as usize].get().expect("an equation in use has a solver")
    }

    pub(super) fn has(&self, equation: Equation) -> bool {
        self.attached[equation as usize].get().is_some()
    }

    pub(super) fn detach(&self, equation: Equation) {
        self.attached[equation as usize].set(None);
        self.owned[equation as usize].clear();
    }
}

impl Locate for Cvode {
    fn with_system(memory: Opaque, call: &mut dyn FnMut(&dyn System) -> c_int) -> c_int {
        Mem::<Self>::from(memory).call(|cvode| {
            cvode.run(|run| {
                // A user's solver may start from any guess.
                run.iteration.is_at_prediction.set(false);
                let equation = run.iteration.equation.get();
                let check =
                    &|x| run.check_unknowns(equation, x).unwrap_or_else(|fault| abandon(fault));
                Ok(match (run.sensitivity, equation) {
                    (None, _) | (_, Equation::State) => {
                        call(&Checked(&StateEquation::<ANY>::new(run), check))
                    }
                    (Some(part), _) => call(&Checked(&JointEquation::<ANY>::new(run, part), check)),
                })
            })
        })
    }
}

impl Cvode {
    pub fn set_nonlinear_solver(&self, equation: Equation, solver: NonlinearSolver) -> Result<()> {
        if equation != Equation::State {
            let method = self.sensitivity().map(|sensitivity| sensitivity.method.get());
            require!(
                method.is_ok_and(|method| method == equation),
                "the solver is for another sensitivity method than the one in use"
            );
        }
        self.attach_solver(equation, solver)
    }

    fn attach_solver(&self, equation: Equation, solver: NonlinearSolver) -> Result<()> {
        solver.attach::<Self>(Mem::of(self).opaque())?;
        Fault::check(solver.set_max_iterations(DEFAULT_ITERATIONS), "SUNNonlinSolSetMaxIters")?;
        if self.solvers.attached[equation as usize].replace(Some(solver)) != Some(solver) {
            self.solvers.owned[equation as usize].clear();
        }
        if equation == Equation::State {
            let builtin = solver.builtin().ok();
            self.solvers.state_length.set(builtin.and_then(|builtin| builtin.template().length()));
        }
        if matches!(equation, Equation::State | Equation::Simultaneous) {
            self.set_iteration_rhs(None);
        }
        self.solvers.nonlinear_ready.set(false);
        Ok(())
    }

    /// None returns to the problem's own function, as a new problem or a new solver does.
    pub fn set_iteration_rhs(&self, rhs: Option<Rhs>) {
        self.problem.get().inspect(|problem| problem.iteration_rhs.set(rhs.unwrap_or(problem.rhs)));
    }

    /// Attaches the default solver, for unknowns like `parts`.
    pub(super) fn use_newton(&self, equation: Equation, parts: &[Vector]) -> Result<()> {
        let newton = match equation {
            Equation::State | Equation::Single => nonlinear::newton(parts[0], self.context),
            _ => nonlinear::newton_sens(parts.len(), parts[0], self.context),
        }?;
        self.attach_solver(equation, *newton)?;
        self.solvers.owned[equation as usize].set(newton);
        Ok(())
    }

    /// Keeps the state's solver after a resize, unless it is known to be made for other vectors.
    pub(super) fn fit_state_solver(&self, y: Vector) -> Result<()> {
        let is_ours = self.solvers.owned[Equation::State as usize].is_set();
        if is_ours || self.solvers.state_length.get().is_some_and(|old| Some(old) != y.length()) {
            self.use_newton(Equation::State, &[y])?;
        }
        Ok(())
    }

    /// The equation that corrects the state.
    fn state_equation(&self) -> Equation {
        let method = self.sensitivity().map(|sensitivity| sensitivity.method.get());
        method.ok().filter(|&method| method == Equation::Simultaneous).unwrap_or_default()
    }

    pub fn set_max_iterations(&self, limit: c_int) -> Result<()> {
        self.limit_iterations(self.state_equation(), limit)
    }

    pub fn set_max_sensitivity_iterations(&self, limit: c_int) -> Result<()> {
        let method = self.sensitivity().map(|sensitivity| sensitivity.method.get());
        self.limit_iterations(method.unwrap_or(Equation::Single), limit)
    }

    fn limit_iterations(&self, equation: Equation, limit: c_int) -> Result<()> {
        if !self.solvers.has(equation) {
            return Err(Error::Coded(CV_MEM_FAIL, "there is no such nonlinear solver yet".into()));
        }
        let limit = if limit > 0 { limit } else { DEFAULT_ITERATIONS };
        let flag = self.solvers.get(equation).set_max_iterations(limit);
        Ok(Fault::check(flag, "SUNNonlinSolSetMaxIters")?)
    }

    pub fn set_linear_solver(
        &self,
        solver: Option<LinearSolver>,
        matrix: Option<Matrix>,
    ) -> std::result::Result<(), linear::Error> {
        let problem = self.problem.get().ok_or_else(|| invalid!("CVodeInit must come first"))?;
        self.linear.attach(Package::Cvode, solver, matrix, problem.template(), self.context)?;
        if self.family == Family::Adams {
            // Only a solver with a matrix scales at all, and only a BDF's stiff problems gain by it.
            _ = self.linear.require(Package::Cvode)?.set_solution_scaling(false);
        }
        self.diagonal.clear();
        self.solvers.linear_ready.set(false);
        Ok(())
    }
}

impl Run<'_> {
    #[inline]
    pub(super) fn has_setup(&self) -> bool {
        self.linear.map_or(self.diagonal.is_some(), |linear| linear.needs_setup())
    }

    /// Initializes the solvers that are new to this run.
    pub(super) fn prepare_solvers(&self) -> Result<()> {
        if !self.solvers.linear_ready.get() {
            if let Some(linear) = self.linear {
                let failed = |error: linear::Error| Error::Coded(CV_LINIT_FAIL, error.to_string());
                linear
                    .check_fit(self.y.value)
                    .and_then(|()| linear.initialize())
                    .map_err(failed)?;
            }
            if let Some(diagonal) = self.diagonal {
                diagonal.template().check_like(self.y.value, "the diagonal solver's vector")?;
            }
            self.iteration.wants_new_jacobian.set(true);
            self.solvers.nonlinear_ready.set(false);
            self.solvers.linear_ready.set(true);
        }
        if !self.solvers.nonlinear_ready.get() {
            let method = self.sensitivity.map(|sensitivity| sensitivity.method.get());
            if method != Some(Equation::Simultaneous) {
                self.prepare_solver(Equation::State)?;
            }
            method.map_or(Ok(()), |method| self.prepare_solver(method))?;
            self.solvers.nonlinear_ready.set(true);
        }
        Ok(())
    }

    /// Checks a solver's vector, which the iteration then treats as one of our own.
    fn check_unknowns(&self, equation: Equation, x: Vector) -> std::result::Result<(), Fault> {
        let lanes = self.sensitivity.map_or(0, |part| part.group.lanes.len());
        let whole = [Cell::new(x)];
        let (parts, expected) = match equation {
            Equation::State | Equation::Single => (&whole[..], 1),
            Equation::Staggered => (Bundle::parts(x).unwrap_or_default(), lanes),
            Equation::Simultaneous => (Bundle::parts(x).unwrap_or_default(), lanes + 1),
        };
        require!(
            parts.len() == expected,
            "the nonlinear solver must be made for {expected} vectors"
        );
        parts.iter().map(Cell::get).try_for_each(|part| {
            part.check_like(self.y.value, "a vector of the nonlinear solver")?;
            // Its elements are read as the state's are, whatever its table says.
            _ = self.state.space.cells(part);
            Ok(())
        })
    }

    fn prepare_solver(&self, equation: Equation) -> Result<()> {
        let solver = self.solvers.get(equation);
        let has_solve = self.linear.is_some() || self.diagonal.is_some();
        let failed = |cause: String| Error::Coded(CV_NLS_INIT_FAIL, cause);
        if !has_solve && solver.builtin().is_ok() && !solver.is_fixed_point() {
            return Err(failed("Newton's method needs a linear solver, and none is set".into()));
        }
        if let Ok(builtin) = solver.builtin() {
            self.check_unknowns(equation, builtin.template())?;
        }
        let connected = solver.connect_linear::<Cvode>(self.has_setup(), has_solve);
        let ready =
            connected.and_then(|()| Fault::check(solver.initialize(), "SUNNonlinSolInitialize"));
        ready.map_err(|fault| failed(fault.to_string()))
    }
}
