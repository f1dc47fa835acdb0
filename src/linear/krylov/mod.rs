//! The scaled, preconditioned Krylov solvers: one content and table, and a file for each method.

mod bicgstab;
mod conjugate_gradients;
mod gmres;
pub mod operations;
mod product;
mod run;
mod tfqmr;

use std::cell::{Cell, RefCell};
use std::ffi::{c_int, c_long};

use super::basis;
use super::operator::Differencing;
use super::solver::*;
use crate::runtime::{Context, Failure, Fault, Opaque, Real, Site, report, require};
use crate::vector::{N_Vector, Operation, OwnedVector, Space, Vector};
use gmres::Arnoldi;
use run::Run;

pub const SUN_PREC_NONE: c_int = 0;
pub const SUN_PREC_LEFT: c_int = 1;
pub const SUN_PREC_RIGHT: c_int = 2;
pub const SUN_PREC_BOTH: c_int = 3;
pub const SUN_MODIFIED_GS: c_int = 1;
pub const SUN_CLASSICAL_GS: c_int = 2;

pub const DEFAULT_ITERATIONS: c_int = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Gmres,
    FlexibleGmres,
    BiCgStab,
    Tfqmr,
    ConjugateGradients,
}

impl Method {
    /// Its name in the log, and the function that the log names.
    fn labels(self) -> (&'static str, &'static str) {
        match self {
            Self::Gmres => ("spgmr", "SUNLinSolSolve_SPGMR"),
            Self::FlexibleGmres => ("spfgmr", "SUNLinSolSolve_SPFGMR"),
            Self::BiCgStab => ("spbcgs", "SUNLinSolSolve_SPBCGS"),
            Self::Tfqmr => ("sptfqmr", "SUNLinSolSolve_SPTFQMR"),
            Self::ConjugateGradients => ("pcg", "SUNLinSolSolve_PCG"),
        }
    }

    fn has_basis(self) -> bool {
        matches!(self, Self::Gmres | Self::FlexibleGmres)
    }
}

/// The system's matrix, preconditioner and scaling.
#[derive(Clone, Copy, Default)]
struct Operators {
    multiply: SUNATimesFn,
    multiply_data: Opaque,
    prepare: SUNPSetupFn,
    precondition: SUNPSolveFn,
    precondition_data: Opaque,
    left_scale: N_Vector,
    right_scale: N_Vector,
}

pub struct Krylov {
    method: Method,
    context: Context,
    operators: Cell<Operators>,
    /// One of the `SUN_PREC_` constants.
    sides: Cell<c_int>,
    /// For GMRES, in each cycle.
    max_iterations: Cell<c_int>,
    max_restarts: Cell<c_int>,
    orthogonalization: Cell<basis::Method>,
    guess_is_zero: Cell<bool>,
    iterations: Cell<c_int>,
    residual_norm: Cell<Real>,
    last_flag: Cell<c_int>,
    /// The first is scratch, which holds the residual after a solve of no iterations.
    work: Vec<OwnedVector>,
    /// That of the solver's own vectors.
    space: Space,
    /// Borrowed only between calls of the operators.
    arnoldi: Option<RefCell<Arnoldi>>,
}

impl Krylov {
    /// Sides or a limit out of range stand for the defaults.
    fn new(
        method: Method,
        template: Vector,
        sides: c_int,
        limit: c_int,
        context: Context,
    ) -> Result<Self, Fault> {
        use Operation::{Const, DotProd, LinearSum, Prod, Scale};
        template.require(&[Const, DotProd, LinearSum, Prod, Scale])?;
        let limit = if limit > 0 { limit } else { DEFAULT_ITERATIONS };
        let flexible = method == Method::FlexibleGmres;
        let arnoldi = method.has_basis().then(|| Arnoldi::new(template, limit as usize, flexible));
        let count = match method {
            Method::Gmres | Method::FlexibleGmres => 2,
            Method::ConjugateGradients => 4,
            Method::BiCgStab => 7,
            Method::Tfqmr => 10,
        };
        let work = template.duplicates(count)?;
        Ok(Self {
            method,
            context,
            operators: Cell::default(),
            sides: Cell::new(if is_sides(sides) { sides } else { SUN_PREC_NONE }),
            max_iterations: Cell::new(limit),
            max_restarts: Cell::new(0),
            orthogonalization: Cell::default(),
            guess_is_zero: Cell::new(false),
            iterations: Cell::new(0),
            residual_norm: Cell::new(0.0),
            last_flag: Cell::new(0),
            arnoldi: arnoldi.transpose()?.map(RefCell::new),
            space: work[0].space(),
            work,
        })
    }

    fn edit(&self, change: impl FnOnce(&mut Operators)) {
        let mut operators = self.operators.get();
        change(&mut operators);
        self.operators.set(operators);
    }

    /// Whether it preconditions on the left, and on the right.
    fn preconditions(&self) -> (bool, bool) {
        let sides = self.sides.get();
        match self.method {
            // These two have one place for a preconditioner, whichever side was asked for.
            Method::FlexibleGmres | Method::ConjugateGradients => (false, sides != SUN_PREC_NONE),
            _ => (sides & SUN_PREC_LEFT != 0, sides & SUN_PREC_RIGHT != 0),
        }
    }

    fn set_sides(&self, sides: c_int) -> Result<(), Fault> {
        require!(is_sides(sides), "{sides} is none of the SUN_PREC_ constants");
        self.sides.set(sides);
        Ok(())
    }

    fn set_orthogonalization(&self, kind: c_int) -> Result<(), Fault> {
        let is_known = kind == SUN_MODIFIED_GS || kind == SUN_CLASSICAL_GS;
        require!(is_known, "{kind} is neither SUN_MODIFIED_GS nor SUN_CLASSICAL_GS");
        let is_modified = kind == SUN_MODIFIED_GS;
        let method = if is_modified { basis::Method::Modified } else { basis::Method::Classical };
        self.orthogonalization.set(method);
        Ok(())
    }

    fn set_max_iterations(&self, limit: c_int) -> Result<(), Fault> {
        if self.method.has_basis() {
            return Err(Fault::Incompatible("GMRES keeps the size that it was made with".into()));
        }
        self.max_iterations.set(if limit > 0 { limit } else { DEFAULT_ITERATIONS });
        Ok(())
    }

    fn setup(&self) -> c_int {
        let Operators { prepare, precondition_data, .. } = self.operators.get();
        let flag = prepare.map_or(0, |prepare| prepare(precondition_data));
        let outcome = run::judge(flag, SUNLS_PSET_FAIL_REC, SUNLS_PSET_FAIL_UNREC);
        self.last_flag.set(outcome.err().unwrap_or(0));
        self.last_flag.get()
    }

    /// The space for the solver's vectors together with these and the scalings.
    fn space_with(&self, x: Vector, b: Vector) -> Result<Space, Fault> {
        let Operators { left_scale, right_scale, .. } = self.operators.get();
        let mut space = self.space;
        for (vector, name) in
            [(Some(x), "x"), (Some(b), "b"), (left_scale, "s1"), (right_scale, "s2")]
        {
            if let Some(vector) = vector {
                vector.check_like(*self.work[0], name)?;
                space = space.with(vector);
            }
        }
        Ok(space)
    }

    /// `known` is the space of the vectors and the scalings, if the caller has checked them.
    #[inline]
    fn solve(
        &self,
        (x, b): (Vector, Vector),
        tolerance: Real,
        known: Option<Space>,
        differencing: Option<&dyn Differencing>,
    ) -> Result<c_int, Fault> {
        self.iterations.set(0);
        let guess_is_zero = self.guess_is_zero.take();
        let solve = || {
            let known = known.filter(|space| space.vouches_for(&self.space));
            let space = known.map_or_else(|| self.space_with(x, b), Ok)?;
            let mut run = Run::new(self, space, tolerance, guess_is_zero)?;
            run.differencing = differencing.filter(|differencing| {
                differencing.operator() == run.operators.multiply_data
                    && space.is_host()
                    && !run.preconditions_right
            });
            Ok(run.solve(x, b))
        };
        let flag = solve();
        self.last_flag.set(flag.as_ref().map_or_else(Failure::code, |&flag| flag));
        flag
    }

    /// Sets the scalings and solves from a zero guess, as the table's operations would. It neither
    /// reads `x` nor minds that it is `b`. All four vectors are in the space.
    pub fn solve_from_zero(
        &self,
        space: Space,
        vectors: (Vector, Vector),
        (left, right): (Vector, Vector),
        tolerance: Real,
        differencing: Option<&dyn Differencing>,
    ) -> c_int {
        self.edit(|with| (with.left_scale, with.right_scale) = (Some(left), Some(right)));
        self.guess_is_zero.set(true);
        let flag = self.solve(vectors, tolerance, Some(space), differencing);
        let site = Site::named(self.method.labels().1);
        flag.unwrap_or_else(|fault| report(Some(self.context), site, fault))
    }

    /// Whether a solve from a zero guess multiplies A only by vectors v with ‖weights v‖₂ = 1.
    pub fn normalizes_under(&self, weights: Vector) -> bool {
        self.method.has_basis()
            && !self.preconditions().1
            && self.operators.get().right_scale == Some(weights)
    }

    /// The reals and integers that SUNDIALS' solver of this kind reports.
    fn workspace(&self) -> (c_long, c_long) {
        let size = c_long::from(self.max_iterations.get());
        let (vectors, reals, integers) = match self.method {
            Method::Gmres => (size + 5, size * (size + 5) + 2, 0),
            Method::FlexibleGmres => (2 * size + 4, size * (size + 5) + 2, 0),
            Method::BiCgStab => (9, 0, 0),
            Method::Tfqmr => (11, 0, 0),
            Method::ConjugateGradients => (4, 1, 4),
        };
        let each = self.work[0].storage();
        (reals + vectors * each.0 as c_long, integers + vectors * each.1 as c_long)
    }
}

fn is_sides(sides: c_int) -> bool {
    (SUN_PREC_NONE..=SUN_PREC_BOTH).contains(&sides)
}
