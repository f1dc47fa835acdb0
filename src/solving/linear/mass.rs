//! ARKODE's mass matrix M(t): products with it, and solves.

use std::cell::Cell;
use std::ffi::{c_int, c_long};

use super::backend::{Backend, Kind, status};
use super::callbacks::mass::{Fill, PrecSolve, Setup, Times};
use super::error::Flag;
use super::interface::check_shape;
use super::{Counters, Interface, Outcome, Package, Result};
use crate::linear::LinearSolver;
use crate::linear::operator::{Operator, Reply};
use crate::matrix::{_generic_SUNMatrix, Matrix};
use crate::runtime::{
    Context, Fault, G, Op, Opaque, Owned, Real, Required, UNIT_ROUNDOFF, log_info, require,
};
use crate::solving::statistics::{Statistics, count};
use crate::vector::{Space, Vector};

/// Where the mass matrix is wanted.
#[derive(Clone, Copy, Default)]
pub struct MassPoint {
    pub t: Real,
    /// The user's data.
    pub data: Opaque,
}

pub struct MassSolver {
    pub counters: Counters,
    pub setups: Cell<c_long>,
    pub matvec_setups: Cell<c_long>,
    pub solves: Cell<c_long>,
    backend: Backend,
    is_time_dependent: bool,
    is_initialized: Cell<bool>,
    /// The copy of M that a direct solver factors.
    factors: Option<Owned<_generic_SUNMatrix>>,
    fill: Op<Fill>,
    product_setup: Op<Setup>,
    /// With its own user data.
    product: Op<(Times, Opaque)>,
    preconditioner_setup: Op<Setup>,
    preconditioner_solve: Op<PrecSolve>,
    /// The time of the last setup that succeeded.
    ready_at: Cell<Option<Real>>,
    /// The point of the setup or solve at hand, for the solver's calls back.
    at: Cell<MassPoint>,
}

impl MassSolver {
    pub fn new(
        solver: Option<LinearSolver>,
        matrix: Option<Matrix>,
        is_time_dependent: bool,
        template: Vector,
        context: Context,
    ) -> Result<Box<Self>> {
        let backend = Backend::new(Package::Arkode, solver, matrix, template, context)?;
        check_shape(matrix, template)?;
        let factors =
            matrix.filter(|_| backend.kind == Kind::Direct).map(Matrix::duplicate).transpose()?;
        let mass = Box::new(Self {
            counters: Counters::default(),
            setups: Cell::new(0),
            matvec_setups: Cell::new(0),
            solves: Cell::new(0),
            backend,
            is_time_dependent,
            is_initialized: Cell::new(false),
            factors,
            fill: Op::default(),
            product_setup: Op::default(),
            product: Op::default(),
            preconditioner_setup: Op::default(),
            preconditioner_solve: Op::default(),
            ready_at: Cell::new(None),
            at: Cell::default(),
        });
        mass.backend.connect(&*mass)?;
        Ok(mass)
    }

    pub fn set_function(&self, fill: Option<Fill>) -> Result<()> {
        require!(self.matrix().is_some(), "the mass-matrix solver has no matrix to fill");
        self.fill.set(Some(fill.required("the mass-matrix function")?));
        self.ready_at.set(None);
        Ok(())
    }

    pub fn set_product(
        &self,
        setup: Option<Setup>,
        times: Option<Times>,
        data: Opaque,
    ) -> Result<()> {
        let times = times.required("the mass-matrix product")?;
        let is_offered = self.backend.solver.op(|ops| &ops.setatimes).is_some();
        require!(is_offered, "the mass-matrix solver takes no matrix-vector products");
        self.product_setup.set(setup);
        self.product.set(Some((times, data)));
        self.ready_at.set(None);
        Ok(())
    }

    pub fn set_preconditioner(&self, setup: Option<Setup>, solve: Option<PrecSolve>) -> Result<()> {
        self.backend.connect_preconditioner(self, (setup.is_some(), solve.is_some()))?;
        self.preconditioner_setup.set(setup);
        self.preconditioner_solve.set(solve);
        self.ready_at.set(None);
        Ok(())
    }

    pub fn set_tolerance_factor(&self, factor: Real) -> Result<()> {
        self.backend.set_tolerance_factor(factor)
    }

    pub fn set_norm_factor(&self, factor: Real) -> Result<()> {
        self.backend.set_norm_factor(factor)
    }

    pub fn matrix(&self) -> Option<Matrix> {
        self.backend.matrix
    }

    /// The matrix that the solver works on.
    fn solver_matrix(&self) -> Option<Matrix> {
        self.factors.as_deref().copied().or(self.matrix())
    }

    #[inline]
    pub fn is_time_dependent(&self) -> bool {
        self.is_time_dependent
    }

    pub fn last_flag(&self) -> c_long {
        self.backend.last_flag.get()
    }

    /// Why the last setup, product or solve failed, if one did.
    pub fn trouble(&self) -> Option<String> {
        self.backend.trouble.get().map(|trouble| trouble.to_string())
    }

    /// The user's function that [`Self::trouble`] is about, if it is about one.
    pub fn troubled_callback(&self) -> Option<&'static str> {
        self.backend.trouble.get()?.callback()
    }

    /// Checks that M can be applied to vectors like `y`, and starts the counts and the solver afresh.
    pub fn initialize(&self, y: Vector) -> Result<()> {
        self.backend.check_fit(y)?;
        let has_product = self.product.get().is_some();
        if let Some(matrix) = self.matrix() {
            require!(
                self.fill.get().is_some(),
                "the mass matrix needs a function: ARKodeSetMassFn"
            );
            let can_multiply = has_product || matrix.op(|ops| &ops.matvec).is_some();
            require!(
                can_multiply,
                "the mass matrix has no matvec operation, nor ARKodeSetMassTimes"
            );
        } else {
            let is_embedded = self.backend.kind == Kind::Embedded;
            require!(has_product || is_embedded, "a matrix-free mass needs ARKodeSetMassTimes");
        }
        self.reset_counters();
        self.ready_at.set(None);
        self.backend.initialize()?;
        self.is_initialized.set(true);
        Ok(())
    }

    pub fn is_initialized(&self) -> bool {
        self.is_initialized.get()
    }

    pub fn reset_counters(&self) {
        self.counters.reset();
        [&self.setups, &self.matvec_setups, &self.solves]
            .into_iter()
            .for_each(|count| count.set(0));
    }

    /// Checks that M − γJ can be formed for the solver of the Newton systems.
    pub fn check_against(&self, interface: &Interface) -> Result<()> {
        let newton = &interface.backend;
        require!(
            newton.matrix.map(Matrix::id) == self.matrix().map(Matrix::id),
            "the mass matrix and the Jacobian must be of one kind, or both absent"
        );
        require!(
            (newton.kind == Kind::Embedded) == (self.backend.kind == Kind::Embedded),
            "the mass-matrix solver and the linear solver must both be matrix-embedded, or neither"
        );
        Ok(())
    }

    /// Evaluates and factors M, unless that is already done for this time.
    pub fn setup(&self, at: MassPoint, [u, v, w]: [Vector; 3]) -> Result<Outcome> {
        let backend = &self.backend;
        let is_now = |t: Real| (t - at.t).abs() <= 2.0 * UNIT_ROUNDOFF * t.abs();
        let is_ready = self.ready_at.get().is_some_and(|t| !self.is_time_dependent || is_now(t));
        if is_ready || backend.kind == Kind::Embedded {
            return backend.judge(0);
        }
        self.ready_at.set(None);
        self.at.set(at);
        backend.trouble.set(None);
        if let Some((setup, (_, data))) = self.product_setup.get().zip(self.product.get()) {
            count(&self.counters.product_setups);
            if backend.plain_callback("the mass-product setup", setup(at.t, data))? != Outcome::Done
            {
                return Ok(Outcome::Recoverable);
            }
        }
        if let Some((matrix, fill)) = self.matrix().zip(self.fill.get()) {
            if !backend.is_iterative() {
                backend.matrix_call(matrix.zero())?;
            }
            let (flag, flags) =
                (fill(at.t, matrix, at.data, u, v, w), (Flag::MassFailed, Flag::MassRefused));
            if backend.callback("the mass-matrix function", flag, flags)? != Outcome::Done {
                return Ok(Outcome::Recoverable);
            }
            if let Some(factors) = &self.factors {
                backend.matrix_call(matrix.copy_to(**factors))?;
            }
            if self.product.get().is_none() && matrix.op(|ops| &ops.matvecsetup).is_some() {
                count(&self.matvec_setups);
                backend.matrix_call(matrix.matvec_setup())?;
            }
        }
        if self.matrix().is_some() || self.preconditioner_setup.get().is_some() {
            count(&self.setups);
            if backend.setup(self.solver_matrix())? != Outcome::Done {
                return Ok(Outcome::Recoverable);
            }
        }
        self.ready_at.set(Some(at.t));
        Ok(Outcome::Done)
    }

    /// `product = M v`.
    pub fn multiply(&self, at: MassPoint, v: Vector, product: Vector) -> Result<Outcome> {
        self.backend.plain_callback("the mass-matrix product", self.apply_at(at, v, product)?)
    }

    pub(super) fn apply_at(&self, at: MassPoint, v: Vector, product: Vector) -> Reply {
        let flag = match (self.product.get(), self.matrix()) {
            (Some((times, data)), _) => times(v, product, at.t, data),
            (None, Some(matrix)) => matrix.matvec(v, product).map(|()| 0)?,
            (None, None) => return Err(Fault::Unsupported("ARKodeSetMassTimes")),
        };
        if flag == 0 {
            count(&self.counters.products);
        }
        Ok(self.backend.watch("the mass-matrix product", flag))
    }

    /// Overwrites `b` with M⁻¹ b. The `weights` are those of b and of the solution.
    pub fn solve(
        &self,
        at: MassPoint,
        space: Space,
        b: Vector,
        weights: (Vector, Vector),
        nonlinear_tolerance: Real,
    ) -> Result<Outcome> {
        const SCOPE: &str = "arkLsMassSolve";
        let (backend, matrix, context) =
            (&self.backend, self.solver_matrix(), self.backend.context);
        let mut tolerance = 0.0;
        if backend.is_iterative() {
            tolerance =
                backend.tolerance_factor.get() * nonlinear_tolerance * backend.norm_factor.get();
            log_info!(
                context,
                SCOPE,
                "begin-mass-linear-solve",
                "iterative = 1, res-tol = {}",
                G(tolerance)
            );
        } else {
            log_info!(context, SCOPE, "begin-mass-linear-solve", "iterative = 0");
        }
        self.at.set(at);
        count(&self.solves);
        let earlier_solves = self.counters.preconditioner_solves.get();
        let flag = if backend.solver.solves_in_place() {
            backend.solver.solve(matrix, b, b, 0.0)
        } else {
            let x = backend.solution.get();
            let flag = backend.solve(space, (matrix, x, b), weights, tolerance, None)?;
            space.copy(x, b);
            flag
        };
        let (iterations, norm) = backend.work_done();
        self.counters.iterations.update(|count| count + c_long::from(iterations));
        self.counters.failures.update(|count| count + c_long::from(flag != 0));
        log_info!(
            context,
            SCOPE,
            "end-mass-linear-solve",
            "status = {}, iters = {iterations}, p-solves = {}, res-norm = {}",
            status(flag),
            self.counters.preconditioner_solves.get() - earlier_solves,
            G(norm)
        );
        backend.judge(flag)
    }

    /// The reals and integers in use, as the C library counts them.
    pub fn workspace(&self) -> (c_long, c_long) {
        self.backend.workspace((2, 23), 1, self.factors.as_deref().copied())
    }

    pub fn statistics(&self, table: &mut Statistics) {
        let counters = &self.counters;
        table.count("Mass setups", self.setups.get());
        table.count("Mass solves", self.solves.get());
        table.count("Mass Prec setup evals", counters.preconditioner_setups.get());
        table.count("Mass Prec solves", counters.preconditioner_solves.get());
        table.count("Mass LS iters", counters.iterations.get());
        table.count("Mass LS fails", counters.failures.get());
        table.count("Mass-times setups", counters.product_setups.get());
        table.count("Mass-times evals", counters.products.get());
    }
}

impl Operator for MassSolver {
    fn context(&self) -> Context {
        self.backend.context
    }

    fn apply(&self, v: Vector, product: Vector) -> Reply {
        self.apply_at(self.at.get(), v, product)
    }

    fn prepare_preconditioner(&self) -> Reply {
        let MassPoint { t, data } = self.at.get();
        count(&self.counters.preconditioner_setups);
        let flag = self.preconditioner_setup.get().map_or(0, |setup| setup(t, data));
        Ok(self.backend.watch("the preconditioner setup", flag))
    }

    fn precondition(&self, r: Vector, z: Vector, tolerance: Real, side: c_int) -> Reply {
        let MassPoint { t, data } = self.at.get();
        let solve = self.preconditioner_solve.get().required("the mass preconditioner")?;
        count(&self.counters.preconditioner_solves);
        Ok(self.backend.watch("the preconditioner solve", solve(t, r, z, tolerance, side, data)))
    }
}
