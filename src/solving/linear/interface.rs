//! The state of the interface, its attachment to a package, and what can be asked of it.

use std::cell::{Cell, OnceCell};
use std::ffi::{c_int, c_long};

use super::backend::{Backend, Kind, Trouble};
use super::options::Options;
use super::sparsity::Sparsity;
use super::system::Linearization;
use super::{BandPreconditioner, Counters, Error, Package, Result};
use crate::linear::LinearSolver;
use crate::matrix::sparse::Sparse;
use crate::matrix::{_generic_SUNMatrix, Matrix, SUNMatrix_ID};
use crate::runtime::{Context, Held, Lent, Owned, Reading, Real, require};
use crate::solving::statistics::Statistics;
use crate::vector::{Operation, Slot, Vector};

/// A package's place for its interface, which is empty until the user attaches a solver.
#[derive(Default)]
pub struct Attached(Held<Interface>);

impl Attached {
    /// Replaces the interface, and so every option of it, if the arguments go together.
    pub fn attach(
        &self,
        package: Package,
        solver: Option<LinearSolver>,
        matrix: Option<Matrix>,
        template: Vector,
        context: Context,
    ) -> Result<()> {
        let backend = Backend::new(package, solver, matrix, template, context)?;
        check_shape(matrix, template)?;
        if package == Package::Ida && matches!(backend.kind, Kind::Krylov | Kind::MatrixIterative) {
            let solver = backend.solver;
            require!(
                solver.op(|ops| &ops.resid).is_some() && solver.op(|ops| &ops.numiters).is_some(),
                "IDA needs an iterative linear solver with the resid and numiters operations"
            );
        }
        let interface = Box::new(Interface {
            options: Cell::new(Options::new(backend.kind)),
            backend,
            counters: Counters::default(),
            saved_jacobian: OnceCell::new(),
            linearized: Cell::default(),
            is_linearized: Cell::new(false),
            sparsity: Held::default(),
            band: Held::default(),
            visit: Lent::default(),
            may_reuse: Cell::new(false),
            renewed: Cell::new(0),
            is_new_point: Cell::new(1),
            last_residual: Cell::new(0.0),
            scratch: Default::default(),
        });
        interface.backend.connect(&*interface)?;
        self.0.replace(Some(interface));
        Ok(())
    }

    #[inline]
    pub fn get(&self) -> Option<Reading<'_, Interface>> {
        self.0.get()
    }

    pub fn clear(&self) {
        self.0.clear();
    }

    #[inline]
    pub fn is_set(&self) -> bool {
        self.0.is_set()
    }

    #[inline]
    pub fn require(&self, package: Package) -> Result<Reading<'_, Interface>> {
        match self.get() {
            Some(interface) => Ok(interface),
            None => Err(Error::NoSolver(package)),
        }
    }
}

/// A user's own solver may work with a block for each rank, which is then allowed.
pub(super) fn check_shape(matrix: Option<Matrix>, template: Vector) -> Result<()> {
    let is_block =
        |matrix: &Matrix| template.local_length().is_some_and(|n| matrix.shape() == Some((n, n)));
    check_whole(matrix.filter(|matrix| !is_block(matrix)), template)
}

fn check_whole(matrix: Option<Matrix>, template: Vector) -> Result<()> {
    if let Some((rows, columns)) = matrix.and_then(Matrix::shape) {
        let n = template.length().unwrap_or(rows);
        require!(
            (rows, columns) == (n, n),
            "the matrix is {rows} by {columns}, but the vectors have length {n}"
        );
    }
    Ok(())
}

/// When the Jacobian, or the preconditioner's data, was last evaluated.
#[derive(Clone, Copy, Default)]
pub struct Linearized {
    pub t: Real,
    pub step: c_long,
    pub gamma: Real,
}

pub struct Interface {
    pub counters: Counters,
    pub(super) backend: Backend,
    pub(super) options: Cell<Options>,
    /// An ODE's J, from which A can be formed again for another γ.
    pub(super) saved_jacobian: OnceCell<Owned<_generic_SUNMatrix>>,
    pub(super) linearized: Cell<Linearized>,
    /// Whether the saved Jacobian, or the preconditioner's data, is whole.
    pub(super) is_linearized: Cell<bool>,
    pub(super) sparsity: Held<Sparsity>,
    pub(super) band: Held<BandPreconditioner>,
    /// What the solver's calls back are about.
    pub(super) visit: Lent<Linearization<'static>>,
    /// What a preconditioner's setup is told, and what it answers.
    pub(super) may_reuse: Cell<bool>,
    pub(super) renewed: Cell<c_int>,
    /// For KINSOL's product callback, which clears it.
    pub(super) is_new_point: Cell<c_int>,
    pub(super) last_residual: Cell<Real>,
    /// For products, as far as the package needs them.
    pub(super) scratch: [Slot; 2],
}

impl Interface {
    /// Checks the options against each other, and starts the counts and the solver afresh.
    pub fn initialize(&self) -> Result<()> {
        let options = self.options.get();
        if let Some(matrix) = self.backend.matrix.filter(|_| options.linear_system.is_none()) {
            if options.jacobian.is_none() {
                self.check_differencing(matrix)?;
            }
            if self.is_ode() {
                self.storage_for_jacobian(matrix)?;
            }
        }
        self.reset_counters();
        self.backend.initialize()
    }

    pub(super) fn check_differencing(&self, matrix: Matrix) -> Result<()> {
        let can_difference = match matrix.id() {
            SUNMatrix_ID::SUNMATRIX_DENSE | SUNMatrix_ID::SUNMATRIX_BAND => true,
            SUNMatrix_ID::SUNMATRIX_SPARSE => self.sparsity.is_set(),
            _ => false,
        };
        let prefix = self.backend.package.function_prefix();
        require!(
            can_difference,
            "this kind of matrix needs a Jacobian from {prefix}SetJacFn or, if it is sparse, a \
             pattern from GnomonSetJacSparsity"
        );
        check_whole(Some(matrix), self.backend.solution.get())?;
        Ok(self.backend.solution.get().require(&[Operation::GetArrayPointer])?)
    }

    /// Refuses vectors of another length than the solver was attached for, as after a resize.
    pub fn check_fit(&self, y: Vector) -> Result<()> {
        self.backend.check_fit(y)
    }

    pub fn reset_counters(&self) {
        self.counters.reset();
        self.linearized.take();
        self.is_linearized.set(false);
    }

    #[inline]
    pub(super) fn is_ode(&self) -> bool {
        matches!(self.backend.package, Package::Arkode | Package::Cvode)
    }

    /// Whether there is a matrix or a preconditioner to keep current.
    #[inline]
    pub fn needs_setup(&self) -> bool {
        self.backend.matrix.is_some() || self.preconditioner_needs_setup()
    }

    fn preconditioner_needs_setup(&self) -> bool {
        let (has_setup, has_solve) = self.options.get().preconditioner.parts();
        let is_used = has_solve || self.backend.package != Package::Kinsol;
        self.backend.kind != Kind::Embedded && (self.band.is_set() || has_setup && is_used)
    }

    #[inline]
    pub fn is_iterative(&self) -> bool {
        self.backend.is_iterative()
    }

    pub fn has_matrix(&self) -> bool {
        self.backend.matrix.is_some()
    }

    /// Whether the solver is sure to work on difference quotients. A user's may ignore our products.
    pub fn takes_differences(&self) -> bool {
        let options = self.options.get();
        let is_given = options.jacobian.is_some()
            || options.linear_system.is_some()
            || options.product.is_some();
        !is_given && (self.has_matrix() || self.backend.solver.krylov().is_some())
    }

    /// The residual norm of the last iterative solve.
    pub fn last_residual(&self) -> Real {
        self.last_residual.get()
    }

    pub fn last_flag(&self) -> c_long {
        self.backend.last_flag.get()
    }

    /// An ODE's saved J, or else the matrix that the solver works on.
    pub fn jacobian(&self) -> Option<Matrix> {
        if self.is_ode() { self.saved() } else { self.backend.matrix }
    }

    pub(super) fn saved(&self) -> Option<Matrix> {
        self.saved_jacobian.get().map(|saved| **saved)
    }

    pub fn linearized(&self) -> Linearized {
        self.linearized.get()
    }

    /// What has gone wrong since the last setup began, for the message of a convergence failure.
    pub fn trouble(&self) -> Option<String> {
        self.find_trouble().map(|trouble| trouble.to_string())
    }

    fn find_trouble(&self) -> Option<Trouble> {
        let entry = self.saved().filter(|_| self.is_linearized.get()).and_then(first_non_finite);
        let is_given = self.options.get().jacobian.is_some();
        entry.map(|entry| Trouble::NotFinite { entry, is_given }).or(self.backend.trouble.get())
    }

    /// The user's function that [`Self::trouble`] is about, if it is about one.
    pub fn troubled_callback(&self) -> Option<&'static str> {
        self.find_trouble()?.callback()
    }

    /// The reals and integers in use, as the C library counts them.
    pub fn workspace(&self) -> (c_long, c_long) {
        let (fixed, vectors) = match self.backend.package {
            Package::Arkode => ((3, 30), 2),
            Package::Cvode => ((2, 30), 2),
            Package::Ida => ((3, 33), 3),
            Package::Kinsol => ((1, 21), 1),
        };
        self.backend.workspace(fixed, vectors, self.saved())
    }

    pub fn statistics(&self, table: &mut Statistics, nonlinear_iterations: c_long) {
        let (counters, package) = (&self.counters, self.backend.package);
        let evaluations = match package {
            Package::Arkode | Package::Cvode => "LS RHS fn evals",
            Package::Ida => "LS residual fn evals",
            Package::Kinsol => "LS Nonlinear fn evals",
        };
        table.count("Jac fn evals", counters.jacobians.get());
        table.count(evaluations, counters.evaluations.get());
        table.count("Prec setup evals", counters.preconditioner_setups.get());
        table.count("Prec solves", counters.preconditioner_solves.get());
        table.count("LS iters", counters.iterations.get());
        table.count("LS fails", counters.failures.get());
        if package != Package::Kinsol {
            table.count("Jac-times setups", counters.product_setups.get());
        }
        table.count("Jac-times evals", counters.products.get());
        table.ratio("LS iters per NLS iter", counters.iterations.get(), nonlinear_iterations);
        table.ratio("Jac evals per NLS iter", counters.jacobians.get(), nonlinear_iterations);
        let setups = counters.preconditioner_setups.get();
        table.ratio("Prec evals per NLS iter", setups, nonlinear_iterations);
    }
}

fn first_non_finite(matrix: Matrix) -> Option<(usize, usize)> {
    let find = |column: &[Cell<Real>]| column.iter().position(|entry| !entry.get().is_finite());
    match matrix.id() {
        SUNMatrix_ID::SUNMATRIX_DENSE => {
            let a = matrix.dense().ok()?;
            (0..a.columns()).find_map(|j| Some((find(a.column(j))?, j)))
        }
        SUNMatrix_ID::SUNMATRIX_BAND => {
            let a = matrix.band().ok()?;
            (0..a.size).find_map(|j| Some((a.rows_of(j).start + find(a.column(j))?, j)))
        }
        SUNMatrix_ID::SUNMATRIX_SPARSE => {
            let a = matrix.content::<Sparse>().ok()?;
            let entries = a.entries().ok()?;
            let place = find(entries.values)?;
            let line = entries.starts.partition_point(|start| start.get() as usize <= place) - 1;
            let index = entries.indices[place].get() as usize;
            Some(if a.is_by_rows() { (line, index) } else { (index, line) })
        }
        _ => None,
    }
}
