//! KINSOL: F(u) = 0 by Newton's or Picard's method, and u = G(u) by fixed-point iteration.

#![forbid(unsafe_code)]

pub mod callbacks;
mod direction;
pub mod error;
mod explain;
mod fixed_point;
pub mod forcing;
mod line_search;
mod newton;
mod run;
pub mod settings;
mod step;
pub mod strategies;

use std::cell::Cell;
use std::ffi::{c_int, c_long};

use crate::nonlinear::anderson::Anderson;
use crate::runtime::{Context, G, Held, Package, Reading, Real, require};
use crate::solving::diagnosis::{Diagnosed, Diagnostics};
use crate::solving::linear::Attached;
use crate::solving::statistics::Statistics;
use crate::vector::{N_Vector, Operation, OwnedVector, Vector};
use callbacks::Function;
use error::{Error, Result};
use run::Run;
use settings::Settings;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Strategy {
    Newton,
    LineSearch,
    Picard,
    FixedPoint,
}

/// What the current or the last solve has done.
#[derive(Default)]
pub struct Progress {
    pub iterations: Cell<c_long>,
    pub evaluations: Cell<c_long>,
    /// Line searches that ended without meeting the β condition.
    pub short_steps: Cell<c_long>,
    pub backtracks: Cell<c_long>,
    /// The scaled 2-norm of F in Newton's method; otherwise the norm of the stopping test.
    pub norm: Cell<Real>,
    pub step_length: Cell<Real>,
}

pub struct Kinsol {
    context: Context,
    settings: Cell<Settings>,
    /// The vectors of a [`Run`].
    work: Held<Vec<OwnedVector>>,
    constraints: Held<OwnedVector>,
    history: Held<Anderson>,
    diagnostics: Diagnostics,
    pub linear: Attached,
    pub progress: Progress,
}

impl Package for Kinsol {
    const NAME: &str = "KINSOL memory";

    type Error = Error;

    fn context(&self) -> Context {
        self.context
    }
}

impl Diagnosed for Kinsol {
    fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }
}

impl Kinsol {
    pub fn new(context: Context) -> Self {
        Self {
            context,
            settings: Cell::new(Settings::new()),
            work: Held::default(),
            constraints: Held::default(),
            history: Held::default(),
            diagnostics: Diagnostics::default(),
            linear: Attached::default(),
            progress: Progress::default(),
        }
    }

    /// Takes a new problem, which has no linear solver yet.
    pub fn initialize(&self, function: Function, template: Vector) -> Result<()> {
        use Operation::*;
        template
            .require(&[Destroy, LinearSum, Prod, Div, Scale, Abs, Inv, MaxNorm, Min, WL2Norm])?;
        self.work.set(template.duplicates(run::VECTORS)?);
        self.history.clear();
        self.linear.clear();
        self.configure(|settings| settings.function = Some(function))
    }

    fn work(&self) -> Result<Reading<'_, Vec<OwnedVector>>> {
        self.work.get().ok_or(Error::Uninitialized)
    }

    /// A vector like the problem's, once there is a problem.
    pub fn template(&self) -> N_Vector {
        self.work.get().map(|work| *work[0])
    }

    /// Copies the signs that the components must keep. Null removes them.
    pub fn set_constraints(&self, constraints: N_Vector) -> Result<()> {
        let Some(constraints) = constraints else {
            self.constraints.clear();
            return Ok(());
        };
        let template = self.template().unwrap_or(constraints);
        constraints.check_like(template, "the vector of constraints")?;
        constraints.require(&[Operation::ConstrMask, Operation::MinQuotient])?;
        let space = template.space().with(constraints);
        let largest = space.max_norm(constraints);
        require!(
            largest <= 2.5,
            "constraints are 0, ±1 or ±2, but one has the size {}",
            G(largest)
        );
        let copy = template.duplicate()?;
        space.copy(constraints, *copy);
        self.constraints.set(copy);
        Ok(())
    }

    /// Improves the guess `u`, which holds the last iterate after a failure too.
    pub fn solve(&self, u: Vector, strategy: Strategy, scales: [N_Vector; 2]) -> Result<c_int> {
        let (work, constraints) = (self.work()?, self.constraints.get());
        let constraints = constraints.as_ref().map(|constraints| ***constraints);
        let run = Run::new(self, &work, u, strategy, scales, constraints)?;
        self.diagnostics.clear();
        let Progress { iterations, evaluations, short_steps, backtracks, .. } = &self.progress;
        [iterations, evaluations, short_steps, backtracks].iter().for_each(|count| count.set(0));
        self.context.timed("KINSol", || run.solve(u))
    }

    /// The reals and integers in use, as the C library counts them.
    pub fn workspace(&self) -> (c_long, c_long) {
        let (reals, integers) = self.template().map_or((0, 0), Vector::storage);
        let vectors = 5 + c_long::from(self.constraints.is_set());
        (17 + vectors * reals as c_long, 22 + vectors * integers as c_long)
    }

    pub fn statistics(&self, table: &mut Statistics) {
        let progress = &self.progress;
        table.count("Nonlinear iters", progress.iterations.get());
        table.count("Nonlinear fn evals", progress.evaluations.get());
        table.count("Beta condition fails", progress.short_steps.get());
        table.count("Backtrack operations", progress.backtracks.get());
        table.real("Nonlinear fn norm", progress.norm.get());
        table.real("Step length", progress.step_length.get());
        if let Some(linear) = self.linear.get() {
            linear.statistics(table, progress.iterations.get());
        }
    }
}
