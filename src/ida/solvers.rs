//! Which nonlinear solver serves which unknowns, and how the solvers are attached and readied.

use std::cell::Cell;
use std::ffi::c_int;

use super::codes::*;
use super::equation::{Coupled, StateEquation};
use super::progress::Counters;
use super::run::Run;
use super::{Error, Integrator, Result};
use crate::nonlinear::solver::_generic_SUNNonlinearSolver;
use crate::nonlinear::{self, Bundle, Checked, Locate, NonlinearSolver};
use crate::runtime::{Fault, Mem, Opaque, Owned, abandon, require};
use crate::solving::diagnosis::Blame;
use crate::vector::{ANY, Vector};

const MAX_ITERATIONS: c_int = 4;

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
        if self.group != Group::Sensitivities {
            ida.set_iterated_function(None);
        }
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
    pub(super) fn corrector(&self, group: Group) -> &Corrector {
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
            linear.check_fit(*self.state().y).and_then(|()| linear.initialize()).map_err(failed)?;
            self.newton.must_set_up.set(true);
        }
        self.problem.corrector.prepare(self, is_new_start)?;
        if let Some(sensitivity) = &self.sensitivity {
            sensitivity.corrector().prepare(self, is_new_start)?;
        }
        self.newton.linear_is_initialized.set(true);
        Ok(())
    }
}
