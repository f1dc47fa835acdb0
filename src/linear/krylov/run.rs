//! One solve of Ã x̃ = r̃, the system for the correction to the guess x₀:
//!
//! Ã = S₁ P₁⁻¹ A P₂⁻¹ S₂⁻¹, r̃ = S₁ P₁⁻¹ (b − A x₀), x = x₀ + P₂⁻¹ S₂⁻¹ x̃.

#![forbid(unsafe_code)]

use std::array::from_fn;
use std::cell::Cell;
use std::ffi::c_int;

use super::{Krylov, Method, Operators, SUN_PREC_LEFT, SUN_PREC_NONE, SUN_PREC_RIGHT};
use crate::linear::operator::Differencing;
use crate::linear::solver::*;
use crate::runtime::{Fault, G, Real, log_info};
use crate::vector::{Space, Term, Vector};

const END: &str = "end-linear-iterate";

/// A failure is the flag that the solve returns.
pub type Flagged<T> = Result<T, c_int>;

pub fn judge(flag: c_int, recoverable: c_int, unrecoverable: c_int) -> Flagged<()> {
    match flag {
        0 => Ok(()),
        1.. => Err(recoverable),
        _ => Err(unrecoverable),
    }
}

pub struct Run<'a> {
    pub solver: &'a Krylov,
    pub space: Space,
    pub scratch: Vector,
    pub guess_is_zero: bool,
    pub preconditions_left: bool,
    pub preconditions_right: bool,
    pub operators: Operators,
    /// Stands in for the operator that multiplies.
    pub differencing: Option<&'a dyn Differencing>,
    pub tolerance: Real,
    first_norm: Cell<Real>,
    /// What the operator that failed returned.
    pub operator_flag: Cell<c_int>,
}

impl<'a> Run<'a> {
    #[inline]
    pub fn new(
        solver: &'a Krylov,
        space: Space,
        tolerance: Real,
        guess_is_zero: bool,
    ) -> Result<Self, Fault> {
        let (operators, sides) = (solver.operators.get(), solver.sides.get());
        if operators.multiply.is_none() {
            return Err(Fault::Coded(SUNLS_ATIMES_NULL, "no function multiplies by A".into()));
        }
        if sides != SUN_PREC_NONE && operators.precondition.is_none() {
            let message = "the solver is to precondition, but has no function to do it";
            return Err(Fault::Coded(SUNLS_PSOLVE_NULL, message.into()));
        }
        let (preconditions_left, preconditions_right) = solver.preconditions();
        Ok(Self {
            solver,
            space,
            scratch: *solver.work[0],
            guess_is_zero,
            preconditions_left,
            preconditions_right,
            operators,
            differencing: None,
            tolerance,
            first_norm: Cell::new(0.0),
            operator_flag: Cell::new(0),
        })
    }

    pub fn solve(&self, x: Vector, b: Vector) -> c_int {
        let (context, (name, scope)) = (self.solver.context, self.solver.method.labels());
        log_info!(context, scope, "linear-solver", "solver = {name}");
        log_info!(context, scope, "begin-linear-iterate", "");
        let outcome = match self.solver.method {
            Method::Gmres | Method::FlexibleGmres => self.gmres(x, b),
            Method::BiCgStab => self.bicgstab(x, b),
            Method::Tfqmr => self.tfqmr(x, b),
            Method::ConjugateGradients => self.conjugate_gradients(x, b),
        };
        let flag = outcome.err().unwrap_or_else(|| self.verdict());
        let (status, returned) = match flag {
            0 => ("success", false),
            SUNLS_RES_REDUCED => ("failed residual reduced", false),
            SUNLS_CONV_FAIL => ("failed max iterations", false),
            SUNLS_QRFACT_FAIL => ("failed QR factorization", false),
            SUNLS_ATIMES_FAIL_REC | SUNLS_ATIMES_FAIL_UNREC => ("failed matvec", true),
            _ => ("failed preconditioner solve", true),
        };
        if returned {
            log_info!(
                context,
                scope,
                END,
                "status = {status}, retval = {}",
                self.operator_flag.get()
            );
        } else {
            self.log_end(status);
        }
        flag
    }

    /// The work vectors besides the scratch one.
    pub fn vectors<const K: usize>(&self) -> [Vector; K] {
        from_fn(|index| *self.solver.work[index + 1])
    }

    /// P₁⁻¹ (b − A x₀), which is either `b` itself or the scratch vector.
    pub fn first_residual(&self, x: Vector, b: Vector, spare: Vector) -> Flagged<Vector> {
        let residual = if self.preconditions_left { spare } else { self.scratch };
        if !self.guess_is_zero {
            self.multiply(x, residual)?;
            self.space.linear_sum(1.0, b, -1.0, residual, residual);
        } else if self.preconditions_left {
            self.space.copy(b, residual);
        } else {
            return Ok(b);
        }
        if self.preconditions_left {
            self.precondition(SUN_PREC_LEFT, residual, self.scratch)?;
        }
        Ok(self.scratch)
    }

    /// Takes the norm of r̃, and says whether to iterate. If not, the guess is the solution.
    pub fn start(&self, norm: Real, residual: Vector, x: Vector) -> bool {
        self.first_norm.set(norm);
        self.solver.residual_norm.set(norm);
        if !self.goes_on() {
            self.space.copy(residual, self.scratch);
            if self.guess_is_zero {
                self.space.fill(0.0, x);
            }
        }
        self.goes_on()
    }

    /// Whether the residual is too large, and yet a number.
    pub fn goes_on(&self) -> bool {
        self.verdict() != 0 && self.solver.residual_norm.get().is_finite()
    }

    /// Whether the method may take another iteration, apart from any restart.
    pub fn has_turns(&self) -> bool {
        self.goes_on() && self.solver.iterations.get() < self.solver.max_iterations.get()
    }

    fn verdict(&self) -> c_int {
        match self.solver.residual_norm.get() {
            norm if norm <= self.tolerance && norm.is_finite() => 0,
            norm if norm < self.first_norm.get() => SUNLS_RES_REDUCED,
            _ => SUNLS_CONV_FAIL,
        }
    }

    pub fn begin_iteration(&self) {
        self.log_end("continue");
        log_info!(self.solver.context, self.solver.method.labels().1, "begin-linear-iterate", "");
        self.solver.iterations.set(self.solver.iterations.get().saturating_add(1));
    }

    /// Takes the residual's norm after an iteration.
    pub fn end_iteration(&self, norm: Real) {
        let Krylov { context, method, ref iterations, ref max_iterations, .. } = *self.solver;
        self.solver.residual_norm.set(norm);
        let (total, scope, label) = (iterations.get(), method.labels().1, "linear-iterate");
        if method.has_basis() {
            let current = (total - 1) % max_iterations.get() + 1;
            let norm = G(norm);
            log_info!(
                context,
                scope,
                label,
                "cur-iter = {current}, total-iters = {total}, res-norm = {norm}"
            );
        } else {
            log_info!(context, scope, label, "cur-iter = {total}, res-norm = {}", G(norm));
        }
    }

    fn log_end(&self, status: &str) {
        let Krylov { context, method, ref iterations, .. } = *self.solver;
        let (scope, norm) = (method.labels().1, G(self.first_norm.get()));
        if iterations.get() > 0 {
            log_info!(context, scope, END, "status = {status}");
        } else if method == Method::Tfqmr && status == "continue" {
            log_info!(context, scope, "linear-iterate", "cur-iter = 0, res-norm = {norm}");
            log_info!(context, scope, END, "status = {status}");
        } else {
            let has_total = !matches!(method, Method::BiCgStab | Method::Tfqmr);
            let total = if has_total { "total-iters = 0, " } else { "" };
            log_info!(
                context,
                scope,
                END,
                "cur-iter = 0, {total}res-norm = {norm}, status = {status}"
            );
        }
    }

    /// Whether the correction is worth applying.
    pub fn has_gained(&self) -> bool {
        self.verdict() != SUNLS_CONV_FAIL
    }

    /// x = x₀ + P₂⁻¹ S₂⁻¹ x̃, where x̃ is the combination. The `spare` vector may be one of its
    /// terms.
    pub fn correct(&self, terms: &[Term], spare: Vector, x: Vector) -> Flagged<()> {
        let is_final = self.guess_is_zero && !self.preconditions_right;
        let sum = if is_final { x } else { self.scratch };
        self.space.pass(|block| {
            block.combine(terms, sum);
            self.unscale(block, sum, sum);
            if !is_final && !self.preconditions_right {
                block.linear_sum(1.0, x, 1.0, sum, x);
            }
        });
        if self.preconditions_right {
            self.precondition(SUN_PREC_RIGHT, sum, if self.guess_is_zero { x } else { spare })?;
            if !self.guess_is_zero {
                self.space.linear_sum(1.0, x, 1.0, spare, x);
            }
        }
        Ok(())
    }
}
