//! A user's linear solver and matrix, with the tolerances, counts and flags that go with them.

use std::cell::Cell;
use std::ffi::{c_int, c_long};
use std::fmt;

use super::error::Flag;
use super::{Error, Outcome, Package, Result};
use crate::linear::operator::{Differencing, Operator};
use crate::linear::{
    LinearSolver, SUNLS_CONV_FAIL, SUNLS_LUFACT_FAIL, SUNLS_RES_REDUCED,
    SUNLinearSolver_Type as Type,
};
use crate::matrix::Matrix;
use crate::runtime::{Context, Fault, Real, Required, require};
use crate::vector::{Operation, Slot, Space, Vector};

const DEFAULT_TOLERANCE_FACTOR: Real = 0.05;

#[derive(Default)]
pub struct Counters {
    pub jacobians: Cell<c_long>,
    /// Calls of the system's function for difference quotients.
    pub evaluations: Cell<c_long>,
    pub preconditioner_setups: Cell<c_long>,
    pub preconditioner_solves: Cell<c_long>,
    pub iterations: Cell<c_long>,
    pub failures: Cell<c_long>,
    pub product_setups: Cell<c_long>,
    pub products: Cell<c_long>,
}

impl Counters {
    pub(super) fn reset(&self) {
        let Self {
            jacobians,
            evaluations,
            preconditioner_setups,
            preconditioner_solves,
            iterations,
            failures,
            product_setups,
            products,
        } = self;
        let preconditioner = [preconditioner_setups, preconditioner_solves];
        let others = [jacobians, evaluations, iterations, failures, product_setups, products];
        preconditioner.into_iter().chain(others).for_each(|count| count.set(0));
    }
}

/// What a linear solver needs, and how exact it is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Direct,
    /// Iterates on products with the matrix, which may or may not be stored.
    Krylov,
    /// Iterates on a stored matrix.
    MatrixIterative,
    /// Builds its own system.
    Embedded,
}

/// Why a setup or a solve did not succeed.
#[derive(Clone, Copy)]
pub(super) enum Trouble {
    Callback {
        name: &'static str,
        flag: c_int,
    },
    Singular {
        column: c_long,
    },
    Solver {
        flag: c_int,
    },
    /// An entry of the Jacobian, which the user's function gave if `is_given`.
    NotFinite {
        entry: (usize, usize),
        is_given: bool,
    },
}

impl Trouble {
    pub fn callback(self) -> Option<&'static str> {
        match self {
            Self::Callback { name, .. } => Some(name),
            Self::NotFinite { is_given: true, .. } => Some("the Jacobian function"),
            _ => None,
        }
    }
}

impl fmt::Display for Trouble {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Callback { name, flag } => write!(out, "{name} returned {flag}"),
            Self::Singular { column } if column > 0 => {
                write!(out, "the matrix is singular or not finite in column {}", column - 1)
            }
            Self::Singular { .. } => write!(out, "the matrix could not be factored"),
            Self::Solver { flag: flag @ (SUNLS_RES_REDUCED | SUNLS_CONV_FAIL) } => {
                write!(out, "the linear solver did not reach its tolerance (flag {flag})")
            }
            Self::NotFinite { entry: (row, column), .. } => {
                write!(out, "the Jacobian's entry ({row}, {column}) is not finite")
            }
            Self::Solver { flag } => write!(out, "the linear solver returned {flag}"),
        }
    }
}

pub(super) struct Backend {
    pub package: Package,
    pub context: Context,
    pub solver: LinearSolver,
    pub kind: Kind,
    pub matrix: Option<Matrix>,
    /// The solution, for a solver that cannot overwrite the right side.
    pub solution: Slot,
    /// The length of the vectors' host arrays, if they tell it.
    pub array_length: Option<usize>,
    /// The linear tolerance over the nonlinear one.
    pub tolerance_factor: Cell<Real>,
    /// Turns a WRMS norm into the 2-norm that linear solvers use.
    pub norm_factor: Cell<Real>,
    pub last_flag: Cell<c_long>,
    pub trouble: Cell<Option<Trouble>>,
}

impl Backend {
    /// Checks that the solver, the matrix and vectors like `template` go together.
    pub fn new(
        package: Package,
        solver: Option<LinearSolver>,
        matrix: Option<Matrix>,
        template: Vector,
        context: Context,
    ) -> Result<Self> {
        let solver = solver.required("the linear solver")?;
        require!(solver.op(|ops| &ops.solve).is_some(), "the linear solver has no solve operation");
        let kind = match solver.kind().ok_or(Fault::Unsupported("SUNLinearSolver gettype"))? {
            Type::SUNLINEARSOLVER_DIRECT => Kind::Direct,
            Type::SUNLINEARSOLVER_ITERATIVE => Kind::Krylov,
            Type::SUNLINEARSOLVER_MATRIX_ITERATIVE => Kind::MatrixIterative,
            Type::SUNLINEARSOLVER_MATRIX_EMBEDDED => Kind::Embedded,
            Type(other) => {
                return Err(crate::invalid!("{other} is no type of linear solver").into());
            }
        };
        match kind {
            Kind::Direct | Kind::MatrixIterative => {
                require!(matrix.is_some(), "this linear solver needs a matrix, but it is NULL");
            }
            Kind::Embedded => {
                require!(matrix.is_none(), "a matrix-embedded linear solver takes a NULL matrix");
            }
            Kind::Krylov => {
                let takes_products = solver.op(|ops| &ops.setatimes).is_some();
                require!(takes_products, "the iterative linear solver has no setatimes operation");
            }
        }
        template.require(&[Operation::Const])?;
        let backend = Self {
            package,
            context,
            solver,
            kind,
            matrix,
            solution: Slot::like(template)?,
            array_length: template.local_length().or_else(|| template.length()),
            tolerance_factor: Cell::new(DEFAULT_TOLERANCE_FACTOR),
            norm_factor: Cell::new(0.0),
            last_flag: Cell::new(0),
            trouble: Cell::new(None),
        };
        if backend.is_iterative() {
            backend.set_norm_factor(0.0)?;
        }
        Ok(backend)
    }

    #[inline]
    pub fn is_iterative(&self) -> bool {
        self.kind != Kind::Direct
    }

    /// Has the solver ask `operator` for products, with no preconditioner so far.
    pub fn connect(&self, operator: &impl Operator) -> Result<()> {
        self.solver_call(self.solver.connect_product(operator), "SUNLinSolSetATimes")?;
        let flag = self.solver.connect_preconditioner(operator, (false, false));
        self.solver_call(flag, "SUNLinSolSetPreconditioner")
    }

    pub fn connect_preconditioner(
        &self,
        operator: &impl Operator,
        parts: (bool, bool),
    ) -> Result<()> {
        let is_offered = self.solver.op(|ops| &ops.setpreconditioner).is_some();
        require!(is_offered, "the linear solver takes no preconditioner");
        let flag = self.solver.connect_preconditioner(operator, parts);
        self.solver_call(flag, "SUNLinSolSetPreconditioner")
    }

    /// Refuses vectors of another length than the solver was attached for.
    pub fn check_fit(&self, y: Vector) -> Result<()> {
        let (attached, now) = (self.solution.get().length(), y.length());
        if let (Some(attached), Some(now)) = (attached, now) {
            require!(
                attached == now,
                "the linear solver was attached for length {attached}, but the length is now {now}"
            );
        }
        Ok(())
    }

    pub fn set_tolerance_factor(&self, factor: Real) -> Result<()> {
        require!(factor.is_finite(), "the factor of the linear tolerance is {factor}");
        // ARKODE takes a negative factor to mean the default.
        let is_allowed = factor >= 0.0 || self.package == Package::Arkode;
        require!(is_allowed, "the factor of the linear tolerance, {factor}, is negative");
        self.tolerance_factor.set(if factor > 0.0 { factor } else { DEFAULT_TOLERANCE_FACTOR });
        Ok(())
    }

    /// Zero asks for the root of the vector's length, and a negative factor for that of 1 · 1.
    pub fn set_norm_factor(&self, factor: Real) -> Result<()> {
        require!(factor.is_finite(), "the norm factor is {factor}");
        let x = self.solution.get();
        self.norm_factor.set(if factor > 0.0 {
            factor
        } else if factor < 0.0 {
            x.require(&[Operation::DotProd])?;
            x.space().fill(1.0, x);
            x.space().dot(x, x).sqrt()
        } else {
            (x.length().ok_or(Fault::Unsupported("N_VGetLength"))? as Real).sqrt()
        });
        Ok(())
    }

    pub fn initialize(&self) -> Result<()> {
        self.trouble.set(None);
        self.last_flag.set(0);
        self.solver_call(self.solver.initialize(), "SUNLinSolInitialize")
    }

    pub fn setup(&self, matrix: Option<Matrix>) -> Result<Outcome> {
        let flag = self.context.timed("SUNLinSolSetup", || self.solver.setup(matrix));
        self.judge(flag)
    }

    /// Solves from a zero guess, for a residual that is small under the `left` scaling.
    /// Returns the solver's flag.
    #[inline]
    pub fn solve(
        &self,
        space: Space,
        (matrix, x, b): (Option<Matrix>, Vector, Vector),
        (left, right): (Vector, Vector),
        mut tolerance: Real,
        differencing: Option<&dyn Differencing>,
    ) -> Result<c_int> {
        if let Some(krylov) = self.solver.krylov() {
            let solve =
                || krylov.solve_from_zero(space, (x, b), (left, right), tolerance, differencing);
            return Ok(self.context.timed("SUNLinSolSolve", solve));
        }
        if self.solver.op(|ops| &ops.setscalingvectors).is_some() {
            let flag = self.solver.set_scaling_vectors(Some(left), Some(right));
            self.solver_call(flag, "SUNLinSolSetScalingVectors")?;
        } else if self.is_iterative() {
            // A solver that cannot scale is told the tolerance for weights of the mean size.
            let ones = self.solution.get();
            space.fill(1.0, ones);
            tolerance /= match ones.length().filter(|_| self.package == Package::Kinsol) {
                // Its vectors need have no mean norm.
                Some(length) => space.wl2_norm(left, ones) / (length as Real).sqrt(),
                None => space.wrms_norm(left, ones),
            };
        }
        space.fill(0.0, x);
        self.solver_call(self.solver.set_zero_guess(true), "SUNLinSolSetZeroGuess")?;
        Ok(self.context.timed("SUNLinSolSolve", || self.solver.solve(matrix, x, b, tolerance)))
    }

    /// The iterations and the residual norm of the last solve.
    pub fn work_done(&self) -> (c_int, Real) {
        match self.kind {
            Kind::Direct => (0, 0.0),
            _ => (self.solver.iterations(), self.solver.residual_norm()),
        }
    }

    /// Keeps the flag of a setup or a solve. One that we do not know is judged by its sign.
    #[inline]
    pub fn judge(&self, flag: c_int) -> Result<Outcome> {
        self.last_flag.set(flag.into());
        if flag == 0 { Ok(Outcome::Done) } else { self.solver_failed(flag) }
    }

    #[cold]
    fn solver_failed(&self, flag: c_int) -> Result<Outcome> {
        let trouble = match self.trouble.get() {
            Some(callback @ Trouble::Callback { .. }) if is_callback_failure(flag) => callback,
            #[allow(clippy::useless_conversion)]
            _ if flag == SUNLS_LUFACT_FAIL => {
                Trouble::Singular { column: self.solver.last_flag().into() }
            }
            _ => Trouble::Solver { flag },
        };
        self.trouble.set(Some(trouble));
        if flag > 0 { Ok(Outcome::Recoverable) } else { Err(self.fatal(flag, trouble)) }
    }

    /// Passes a callback's flag on to the solver, and remembers whom to blame.
    #[inline]
    pub fn watch(&self, name: &'static str, flag: c_int) -> c_int {
        if flag != 0 {
            self.trouble.set(Some(Trouble::Callback { name, flag }));
        }
        flag
    }

    /// Judges the flag of a callback that we called ourselves, by the (fatal, recoverable) flags.
    #[inline]
    pub fn callback(
        &self,
        name: &'static str,
        flag: c_int,
        flags: (Flag, Flag),
    ) -> Result<Outcome> {
        match self.watch(name, flag) {
            0 => Ok(Outcome::Done),
            1.. if self.package != Package::Kinsol => {
                self.last_flag.set(self.package.code(flags.1).into());
                Ok(Outcome::Recoverable)
            }
            _ => Err(self.fatal(self.package.code(flags.0), Trouble::Callback { name, flag })),
        }
    }

    /// Judges a callback whose own flag is kept as the last one.
    #[inline]
    pub fn plain_callback(&self, name: &'static str, flag: c_int) -> Result<Outcome> {
        self.last_flag.set(flag.into());
        match self.watch(name, flag) {
            0 => Ok(Outcome::Done),
            1.. => Ok(Outcome::Recoverable),
            _ => Err(self.fatal(flag, Trouble::Callback { name, flag })),
        }
    }

    #[inline]
    pub fn solver_call(&self, flag: c_int, name: &str) -> Result<()> {
        if flag == 0 {
            return Ok(());
        }
        Err(self.failure(self.package.code(Flag::Solver), format_args!("{name} returned {flag}")))
    }

    #[inline]
    pub fn matrix_call(&self, outcome: std::result::Result<(), Fault>) -> Result<()> {
        outcome.map_err(|fault| self.failure(self.package.code(Flag::Matrix), fault))
    }

    #[cold]
    fn failure(&self, code: c_int, cause: impl fmt::Display) -> Error {
        self.last_flag.set(code.into());
        Error::Failed { code, cause: cause.to_string(), callback: None }
    }

    #[cold]
    fn fatal(&self, code: c_int, trouble: Trouble) -> Error {
        self.last_flag.set(code.into());
        Error::Failed { code, cause: trouble.to_string(), callback: trouble.callback() }
    }

    /// The reals and integers in some vectors, a matrix and the solver, and in `fixed` besides.
    #[allow(clippy::useless_conversion)]
    pub fn workspace(
        &self,
        fixed: (c_long, c_long),
        vectors: c_long,
        matrix: Option<Matrix>,
    ) -> (c_long, c_long) {
        let (reals, integers) = self.solution.get().storage();
        let own = (vectors * c_long::from(reals), vectors * c_long::from(integers));
        let parts = [Some(own), matrix.and_then(Matrix::workspace), self.solver.workspace()];
        parts.into_iter().flatten().fold(fixed, |sum, part| (sum.0 + part.0, sum.1 + part.1))
    }
}

/// How the log gives a solver's flag.
pub(super) fn status(flag: c_int) -> String {
    if flag == 0 { "success".into() } else { format!("failed, retval = {flag}") }
}

fn is_callback_failure(flag: c_int) -> bool {
    use crate::linear::*;
    matches!(
        flag,
        SUNLS_ATIMES_FAIL_REC
            | SUNLS_ATIMES_FAIL_UNREC
            | SUNLS_PSET_FAIL_REC
            | SUNLS_PSET_FAIL_UNREC
            | SUNLS_PSOLVE_FAIL_REC
            | SUNLS_PSOLVE_FAIL_UNREC
    )
}
