//! Solving one linear system of a Newton iteration.

use std::ffi::{c_int, c_long};

use super::backend::{Kind, status};
use super::system::Linearization;
use super::{Interface, Outcome, Package, Request, Result, System};
use crate::kernels::vector::Cells;
use crate::linear::SUNLS_RES_REDUCED;
use crate::linear::direct::Factors;
use crate::runtime::{G, Level, Real, abandon, log_info};
use crate::solving::statistics::count;
use crate::vector::{ANY, Own, Space, Stretch, Vector, pass};

macro_rules! log_solve {
    ($interface:expr, $($entry:tt)+) => {
        if $interface.backend.context.logs(Level::Info)
            && let Some(scope) = $interface.backend.package.solve_scope()
        {
            log_info!($interface.backend.context, scope, $($entry)+);
        }
    };
}

impl Package {
    #[inline]
    fn solve_scope(self) -> Option<&'static str> {
        match self {
            Self::Arkode => Some("arkLsSolve"),
            Self::Cvode => Some("cvLsSolve"),
            Self::Ida => Some("idaLsSolve"),
            Self::Kinsol => None,
        }
    }
}

/// Solves with factors that are known to fit, until the next callback.
pub struct Substitution<const N: usize> {
    factors: Factors,
    factor: Real,
}

impl<const N: usize> Substitution<N> {
    /// Overwrites `b` with the solution of A x = b.
    #[inline(always)]
    pub fn solve(&self, space: Own<N>, b: Vector) {
        let Self { factors, factor } = *self;
        let cells = match space.short() {
            Some(short) => short.cells([b])[0],
            None => elements(&space, b, factors.size()),
        };
        if const { N != ANY }
            && let Some(x) = factors.solution::<N>(cells)
        {
            return cells.iter().zip(x).for_each(|(cell, x)| cell.set(factor * x));
        }
        factors.substitute(cells, cells);
        if factor != 1.0 {
            pass!(space, |part| part.scaled(factor, b, b));
        }
    }
}

/// The host array of a vector that is known to have this length.
#[inline]
fn elements<'a>(space: &Space, x: Vector, length: usize) -> Cells<'a> {
    space.cells(x).unwrap_or_else(|| x.array_cells(length).unwrap_or_else(|fault| abandon(fault)))
}

impl Interface {
    /// Overwrites `b` with the solution of A x = b.
    #[inline]
    pub fn solve(&self, system: &dyn System, b: Vector, request: Request) -> Result<Outcome> {
        self.solve_into(system, b, b, request)
    }

    /// The quick way through [`Self::solve`], for our own direct solvers while nothing
    /// is logged or timed.
    #[inline(always)]
    pub fn substitution<const N: usize>(
        &self,
        space: Own<N>,
        ratio: Real,
    ) -> Option<Substitution<N>> {
        let backend = &self.backend;
        if backend.is_iterative() || (N == ANY && backend.context.is_watched()) {
            return None;
        }
        let length = if N == ANY { self.array_length(&space)? } else { N };
        let factors = backend.solver.factors(backend.matrix?, length)?;
        backend.last_flag.set(0);
        Some(Substitution { factors, factor: self.solution_factor(ratio) })
    }

    #[inline(always)]
    fn array_length(&self, space: &Space) -> Option<usize> {
        space.serial_length().or(self.backend.array_length)
    }

    /// Solves A x = b, where `x` may be `b`.
    #[inline]
    pub fn solve_into(
        &self,
        system: &dyn System,
        x: Vector,
        b: Vector,
        request: Request,
    ) -> Result<Outcome> {
        let backend = &self.backend;
        if backend.is_iterative() || !backend.solver.solves_in_place() {
            return self.solve_in_general(system, x, b, request);
        }
        log_solve!(self, "begin-linear-solve", "iterative = 0");
        let space = system.space();
        let factors = || backend.solver.factors(backend.matrix?, self.array_length(&space)?);
        let solve = || match factors() {
            Some(factors) => {
                let n = factors.size();
                factors.substitute(elements(&space, x, n), elements(&space, b, n));
                0
            }
            None => backend.solver.solve(backend.matrix, x, b, 0.0),
        };
        let flag = backend.context.timed("SUNLinSolSolve", solve);
        let factor = self.solution_factor(request.ratio);
        if factor != 1.0 {
            pass!(space, |part| part.scaled(factor, x, x));
        }
        self.conclude(flag, (0, 0, 0.0))
    }

    /// Makes up for a matrix whose γ was smaller by `ratio`: stiff components of the solution are
    /// then too large by that ratio and the others right, so the factor splits the difference.
    #[inline]
    pub fn solution_factor(&self, ratio: Real) -> Real {
        if ratio != 1.0 && self.options.get().scales_solution { 2.0 / (1.0 + ratio) } else { 1.0 }
    }

    fn solve_in_general(
        &self,
        system: &dyn System,
        x: Vector,
        b: Vector,
        request: Request,
    ) -> Result<Outcome> {
        let (backend, at, space) = (&self.backend, &system.point(), system.space());
        let subject = &Linearization { system, at, space };
        let Some(tolerance) = self.tolerance(subject, b, request) else {
            // The first update stays the residual, as if A were I, so that the iterate moves.
            if request.first {
                space.copy(b, x)
            } else {
                space.fill(0.0, x)
            }
            return backend.judge(0);
        };
        if let Some(flag) = self.options.get().product.and_then(|product| product.setup(at)) {
            count(&self.counters.product_setups);
            if flag != 0 {
                log_solve!(self, "end-linear-solve", "status = failed J-times setup");
                return backend.plain_callback("the Jacobian-vector setup", flag);
            }
        }
        let right = match backend.package {
            Package::Arkode => at.weights,
            _ => request.weights,
        };
        let needs_room = x == b && backend.solver.krylov().is_none();
        let solution = if needs_room { backend.solution.get() } else { x };
        let earlier_solves = self.counters.preconditioner_solves.get();
        self.is_new_point.set(1);
        let prober = self.prober(subject, right)?;
        let flag = self.visit.during(subject, || {
            let (system, scalings) = ((backend.matrix, solution, b), (request.weights, right));
            backend.solve(space, system, scalings, tolerance, prober.as_ref().map(|p| p as _))
        })?;

        let (iterations, residual_norm) = backend.work_done();
        self.last_residual.set(residual_norm);
        self.counters.iterations.update(|count| count + c_long::from(iterations));
        // Where IDA's solver had nothing to do, the preconditioned residual is a better update than 0.
        let is_idle = backend.package == Package::Ida
            && iterations == 0
            && matches!(backend.kind, Kind::Krylov | Kind::MatrixIterative);
        let update = is_idle.then(|| backend.solver.residual()).flatten().unwrap_or(solution);
        match self.solution_factor(request.ratio) {
            1.0 => space.copy(update, x),
            factor => space.scale(factor, update, x),
        }

        let solves = self.counters.preconditioner_solves.get() - earlier_solves;
        let outcome = self.conclude(flag, (iterations, solves, residual_norm));
        let takes_progress = match backend.package {
            Package::Arkode | Package::Cvode => request.first,
            Package::Ida => false,
            Package::Kinsol => true,
        };
        if flag == SUNLS_RES_REDUCED && takes_progress { Ok(Outcome::Done) } else { outcome }
    }

    /// The bound on the 2-norm of the scaled residual, or `None` if `b` is already within it.
    fn tolerance(&self, subject: &Linearization, b: Vector, request: Request) -> Option<Real> {
        let backend = &self.backend;
        if backend.package == Package::Kinsol {
            return Some(request.tolerance);
        }
        if !backend.is_iterative() {
            log_solve!(self, "begin-linear-solve", "iterative = 0");
            return Some(0.0);
        }
        let mean_bound = backend.tolerance_factor.get() * request.tolerance;
        let bound = mean_bound * backend.norm_factor.get();
        if backend.package == Package::Ida {
            log_solve!(self, "begin-linear-solve", "iterative = 1, res-tol = {}", G(bound));
            return Some(bound);
        }
        let norm = subject.space.wrms_norm(b, request.weights);
        log_solve!(
            self,
            "begin-linear-solve",
            "iterative = 1, b-norm = {}, b-tol = {}, res-tol = {}",
            G(norm),
            G(mean_bound),
            G(bound)
        );
        if norm <= mean_bound {
            log_solve!(self, "end-linear-solve", "status = success small rhs");
            return None;
        }
        Some(bound)
    }

    #[inline]
    fn conclude(&self, flag: c_int, work: (c_int, c_long, Real)) -> Result<Outcome> {
        if flag != 0 {
            count(&self.counters.failures);
        }
        if self.backend.context.logs(Level::Info) {
            self.log_end(flag, work);
        }
        self.backend.judge(flag)
    }

    #[cold]
    fn log_end(&self, flag: c_int, (iterations, solves, norm): (c_int, c_long, Real)) {
        let status = status(flag);
        let key = if self.backend.package == Package::Arkode { "resnorm" } else { "res-norm" };
        log_solve!(
            self,
            "end-linear-solve",
            "status = {status}, iters = {iterations}, p-solves = {solves}, {key} = {}",
            G(norm)
        );
    }
}
