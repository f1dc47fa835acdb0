//! The integrator's state, and how a problem is given to it.

use std::cell::Cell;
use std::ffi::c_int;

use super::adjoint::{Adjoint, Role};
use super::callbacks::{Function, RootFunction};
use super::formula::{MAX_ORDER, Mesh};
use super::history::zeros;
use super::progress::{Counters, Newton, Stride};
use super::quadrature::{Quadrature, QuadratureSensitivity};
use super::solvers::{Corrector, Group};
use super::unknown::Unknown;
use super::{Error, Result, Sensitivity, Settings};
use crate::linear::LinearSolver;
use crate::matrix::Matrix;
use crate::runtime::{Array, Context, Fault, Held, Mem, Opaque, Package, Reading, Real, require};
use crate::solving::constraints::Constraints;
use crate::solving::diagnosis::{Diagnosed, Diagnostics};
use crate::solving::linear::{self, Attached};
use crate::solving::roots::Roots;
use crate::solving::sensitivity::LastingSensitivityTolerances;
use crate::solving::stop_time::StopTime;
use crate::solving::weights::{LastingTolerances, Tolerances};
use crate::vector::{N_Vector, Operation, OwnedVector, Slot, Vector};

pub struct Integrator {
    pub context: Context,
    pub user_data: Cell<Opaque>,
    pub tolerances: Tolerances,
    pub stop: StopTime,
    pub roots: Roots,
    pub linear: Attached,
    pub counters: Counters,
    /// The time at which callbacks are being called; between steps, the time reached.
    pub now: Cell<Real>,
    /// The time of the last output.
    pub reported: Cell<Real>,
    /// By how much the tolerances were found too tight.
    pub tolerance_excess: Cell<Real>,
    pub(super) settings: Cell<Settings>,
    pub(super) stride: Cell<Stride>,
    pub(super) mesh: Cell<Mesh>,
    pub(super) newton: Newton,
    pub(super) problem: Held<Problem>,
    pub(super) constraints: Constraints,
    /// 1 for each differential component, and 0 for each algebraic one.
    pub(super) differential: Slot,
    pub(super) root_function: Cell<Option<RootFunction>>,
    pub(super) quadrature: Held<Quadrature>,
    pub(super) quadrature_tolerances: LastingTolerances,
    pub(super) quadrature_sensitivity_tolerances: LastingSensitivityTolerances,
    pub(super) sensitivity: Held<Sensitivity>,
    /// The parameter array of sensitivities that were freed, which the next ones take over.
    pub(super) parameters: Cell<Array<Real>>,
    pub(super) quadrature_sensitivity: Held<QuadratureSensitivity>,
    pub(super) adjoint: Held<Adjoint>,
    /// Set if this integrates a backward problem.
    pub(super) role: Held<Role>,
    pub(super) diagnostics: Diagnostics,
    /// The time at which a callback last caused a rejection, and its name.
    pub(super) obstacle: Cell<Option<(Real, &'static str)>>,
}

/// F(t, y, y′) = 0, and the vectors to solve it with.
pub struct Problem {
    pub(super) function: Function,
    /// What the nonlinear iteration calls: `function`, unless the user has given another.
    pub(super) iterated: Cell<Function>,
    pub state: Unknown,
    /// F at the state's `y` and `yp`.
    pub residual: OwnedVector,
    pub(super) scratch: [OwnedVector; 3],
    pub(super) corrector: Corrector,
}

impl Package for Integrator {
    const NAME: &str = "IDA memory";
    type Error = Error;

    fn context(&self) -> Context {
        self.context
    }
}

impl Diagnosed for Integrator {
    fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }
}

impl Integrator {
    pub fn create(context: Context) -> Result<Mem<Self>> {
        Ok(Mem::new(Self {
            context,
            user_data: Cell::default(),
            tolerances: Tolerances::default(),
            stop: StopTime::default(),
            roots: Roots::default(),
            linear: Attached::default(),
            counters: Counters::default(),
            now: Cell::default(),
            reported: Cell::default(),
            tolerance_excess: Cell::new(1.0),
            settings: Cell::default(),
            stride: Cell::default(),
            mesh: Cell::default(),
            newton: Newton::default(),
            problem: Held::default(),
            constraints: Constraints::default(),
            differential: Slot::default(),
            root_function: Cell::default(),
            quadrature: Held::default(),
            quadrature_tolerances: LastingTolerances::default(),
            quadrature_sensitivity_tolerances: Default::default(),
            sensitivity: Held::default(),
            parameters: Cell::default(),
            quadrature_sensitivity: Held::default(),
            adjoint: Held::default(),
            role: Held::default(),
            diagnostics: Diagnostics::default(),
            obstacle: Cell::default(),
        })?)
    }

    pub fn init(&self, function: Function, t0: Real, y0: Vector, yp0: Vector) -> Result<()> {
        use Operation::*;
        y0.require(&[Clone, Destroy, LinearSum, Const, Prod, Scale, Abs, Inv, AddConst, WrmsNorm])?;
        require!(t0.is_finite(), "the initial time is {t0}");
        let problem = Problem {
            function,
            iterated: Cell::new(function),
            state: Unknown::new(y0, self.settings().max_order)?,
            residual: zeros(y0)?,
            scratch: [zeros(y0)?, zeros(y0)?, zeros(y0)?],
            corrector: Corrector::new(self, Group::State, 1, y0)?,
        };
        problem.state.history.load(y0, Some(yp0))?;
        // Sensitivities are solved for in bundles with the old state's vectors.
        self.free_sensitivity();
        self.problem.set(problem);
        self.reinit(t0, y0, yp0)
    }

    pub fn reinit(&self, t0: Real, y0: Vector, yp0: Vector) -> Result<()> {
        let run = self.run()?;
        require!(t0.is_finite(), "the initial time is {t0}");
        run.problem.state.history.load(y0, Some(yp0))?;
        let (mesh, last_order) = (self.mesh.replace(Mesh::INITIAL), self.stride().last_order);
        run.histories().for_each(|history| history.leave(&mesh, last_order));
        // Programs take the last run's first step as the scale for IDACalcIC.
        self.stride.update(|old| Stride { t: t0, first_h: old.first_h, ..Stride::default() });
        self.now.set(t0);
        self.reported.set(t0);
        self.tolerance_excess.set(1.0);
        self.newton.linear_is_initialized.set(false);
        self.counters.reset();
        self.roots.restart();
        self.roots.evaluations.set(0);
        self.diagnostics.clear();
        self.obstacle.set(None);
        self.adjoint.get().inspect(|adjoint| adjoint.tape.note_restart(*run.state().y));
        run.linear.as_ref().inspect(|linear| linear.reset_counters());
        Ok(())
    }

    pub fn problem(&self) -> Result<Reading<'_, Problem>> {
        self.problem.get().ok_or(Error::NoProblem)
    }

    /// A vector shaped like the state.
    pub fn template(&self) -> Result<Vector> {
        Ok(*self.problem()?.residual)
    }

    #[inline]
    pub fn stride(&self) -> Stride {
        self.stride.get()
    }

    /// Whether no step has been taken since the last (re)initialization.
    #[inline]
    pub fn is_fresh(&self) -> bool {
        self.stride().last_order == 0
    }

    #[inline]
    pub fn cj(&self) -> Real {
        self.newton.cj.get()
    }

    #[inline]
    pub fn settings(&self) -> Settings {
        self.settings.get()
    }

    pub fn configure(&self, change: impl FnOnce(&mut Settings)) -> Result<()> {
        self.try_configure(|settings| {
            change(settings);
            Ok(())
        })
    }

    pub fn try_configure(
        &self,
        change: impl FnOnce(&mut Settings) -> std::result::Result<(), Fault>,
    ) -> Result<()> {
        let mut settings = self.settings();
        change(&mut settings)?;
        self.settings.set(settings);
        Ok(())
    }

    /// What the problem's functions receive. Ours, for a backward problem, need the integrator.
    #[inline]
    pub(super) fn callback_data(&self) -> Opaque {
        if self.role.is_set() { Mem::of(self).opaque() } else { self.user_data.get() }
    }

    pub fn set_max_order(&self, order: c_int) -> Result<()> {
        let order = (Settings::positive(order, "the highest order")? as usize).min(MAX_ORDER);
        let room =
            self.problem.get().map_or(MAX_ORDER, |problem| problem.state.history.max_order());
        require!(order <= room, "the highest order cannot rise above the {room} that IDAInit had");
        self.configure(|settings| settings.max_order = order)
    }

    pub fn set_stop_time(&self, stop: Real) -> Result<()> {
        let Stride { t, h, .. } = self.stride();
        Ok(self.stop.set(stop, (!self.is_fresh()).then_some((t, h)))?)
    }

    /// Null forgets which components are differential.
    pub fn set_differential(&self, id: N_Vector) -> Result<()> {
        let Some(id) = id else {
            self.differential.clear();
            return Ok(());
        };
        // Before `init` there is no other vector to go by.
        let template = self.template().unwrap_or(id);
        id.check_like(template, "the vector id")?;
        let copy = template.duplicate()?;
        copy.space().with(id).copy(id, *copy);
        self.differential.set(copy);
        Ok(())
    }

    pub fn set_constraints(&self, constraints: N_Vector) -> Result<()> {
        match self.template().ok().or(constraints) {
            Some(template) => self.constraints.set(constraints, template)?,
            None => self.constraints.clear(),
        }
        Ok(())
    }

    pub fn set_roots(&self, count: c_int, function: Option<RootFunction>) -> Result<()> {
        require!(count <= 0 || function.is_some(), "the event function is NULL");
        self.roots.set_count(count.max(0) as usize)?;
        self.root_function.set(function);
        Ok(())
    }

    /// Null returns to the problem's own residual, as a new problem or a new solver does.
    pub fn set_iterated_function(&self, function: Option<Function>) {
        self.problem
            .get()
            .inspect(|problem| problem.iterated.set(function.unwrap_or(problem.function)));
    }

    pub fn set_linear_solver(
        &self,
        solver: Option<LinearSolver>,
        matrix: Option<Matrix>,
    ) -> std::result::Result<(), linear::Error> {
        let template = self.template().map_err(|error| Fault::Invalid(error.to_string()))?;
        self.linear.attach(linear::Package::Ida, solver, matrix, template, self.context)?;
        self.newton.linear_is_initialized.set(false);
        Ok(())
    }
}
