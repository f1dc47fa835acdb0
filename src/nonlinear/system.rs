//! What an integrator tells a nonlinear solver about its equation.

#![forbid(unsafe_code)]

use std::cell::Cell;
use std::ffi::c_int;

use super::{Bundle, NonlinearSolver};
use crate::runtime::{Context, Level, Opaque, Real};
use crate::vector::{Space, Stretch, Vector, pass, sum};

/// The convergence test wants another iteration.
pub const SUN_NLS_CONTINUE: c_int = 901;
/// The iteration diverges or has run out of turns; a smaller step may cure it.
pub const SUN_NLS_CONV_RECVR: c_int = 902;

/// Whether to take a norm that only the log needs. Never across ranks, which may not all be logging.
#[inline]
pub fn logs_norms(context: Context, like: Vector) -> bool {
    let part = || Bundle::parts(like).and_then(<[_]>::first).map_or(like, Cell::get);
    context.logs(Level::Info) && part().communicator().is_none()
}

/// Why a solve stopped short, as the nonzero flag that passes through a user's solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Setback(pub c_int);

impl Setback {
    pub const DIVERGED: Self = Self(SUN_NLS_CONV_RECVR);

    /// Reads a C flag, in which zero is success.
    #[inline]
    pub fn check(flag: c_int) -> Result<(), Self> {
        if flag == 0 { Ok(()) } else { Err(Self(flag)) }
    }

    pub fn flag(outcome: Result<(), Self>) -> c_int {
        outcome.err().map_or(0, |setback| setback.0)
    }

    #[inline]
    pub fn is_recoverable(self) -> bool {
        self.0 > 0
    }
}

/// An iterate, as the convergence test sees it.
#[derive(Clone, Copy)]
pub struct Trial {
    /// Counts from 0 in each attempt; -1 if a user's solver does not tell.
    pub iteration: c_int,
    pub correction: Vector,
    /// The change that this iteration made to `correction`.
    pub update: Vector,
    /// [`System::update_norm`] of `update`.
    pub update_norm: Real,
    pub weights: Vector,
    pub tolerance: Real,
}

/// The arguments of one solve.
#[derive(Clone, Copy)]
pub(super) struct Task {
    pub correction: Vector,
    pub weights: Vector,
    pub tolerance: Real,
    pub needs_setup: bool,
}

impl Task {
    #[inline]
    pub fn trial(self, iteration: c_int, update: Vector, update_norm: Real) -> Trial {
        let Self { correction, weights, tolerance, .. } = self;
        Trial { iteration, correction, update, update_norm, weights, tolerance }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Converged,
    Continue,
}

/// An equation for the correction c to a predicted state: F(c) = 0, or c = G(c).
///
/// The built-in solvers call these methods statically. A user's solver reaches the same methods
/// through C callbacks. `iteration` is as in [`Trial`].
pub trait System {
    /// The solver that is attached for this equation.
    fn solver(&self) -> NonlinearSolver;

    /// The integrator's `void*`, which a user's solver hands back to the callbacks.
    fn memory(&self) -> Opaque;

    /// `out = sign * F(correction)`. Newton's method asks for -F, which saves it a pass.
    fn residual(
        &self,
        iteration: c_int,
        correction: Vector,
        sign: Real,
        out: Vector,
    ) -> Result<(), Setback>;

    /// `out = G(correction)`.
    fn map(&self, iteration: c_int, correction: Vector, out: Vector) -> Result<(), Setback>;

    /// Prepares to solve with F', and says in `is_current` whether the Jacobian was renewed.
    fn setup(&self, jacobian_is_bad: bool, is_current: &mut bool) -> Result<(), Setback>;

    /// Overwrites `b` with the solution of F' x = b.
    fn solve(&self, iteration: c_int, b: Vector) -> Result<(), Setback>;

    /// The convergence test. Divergence is `Err(Setback::DIVERGED)`.
    fn judge(&self, trial: Trial) -> Result<Verdict, Setback>;

    /// False where the caller has made sure that nothing is logged.
    #[inline(always)]
    fn may_log(&self) -> bool {
        true
    }

    /// The size of an update. Whoever overrides this overrides [`System::advance`] too.
    #[inline]
    fn update_norm(&self, update: Vector, weights: Vector) -> Real {
        update.space().with(weights).wrms_norm(update, weights)
    }

    /// `correction += update`, and [`System::update_norm`], in one pass.
    #[inline]
    fn advance(&self, correction: Vector, update: Vector, weights: Vector) -> Real {
        let space = update.space();
        sum!(space, |part| part.add_and_measure(correction, update, weights)).sqrt()
    }

    /// `update = next - correction` and `correction = next`, with [`System::update_norm`].
    fn move_on(
        &self,
        space: Space,
        [correction, next, update]: [Vector; 3],
        weights: Vector,
    ) -> Real {
        pass!(space, |part| part.replace(correction, next, update));
        self.update_norm(update, weights)
    }
}

/// Finds a system again from the `void*` that [`System::memory`] gave out.
pub trait Locate: 'static {
    /// Runs `call` on the system and returns its flag, or a negative one if `memory` is not right.
    fn with_system(memory: Opaque, call: &mut dyn FnMut(&dyn System) -> c_int) -> c_int;
}

/// A system that first shows each vector from a user's solver to a check.
pub struct Checked<'a>(pub &'a dyn System, pub &'a dyn Fn(Vector));

impl Checked<'_> {
    fn after<const N: usize>(&self, vectors: [Vector; N]) -> &dyn System {
        vectors.into_iter().for_each(self.1);
        self.0
    }
}

impl System for Checked<'_> {
    fn solver(&self) -> NonlinearSolver {
        self.0.solver()
    }

    fn memory(&self) -> Opaque {
        self.0.memory()
    }

    fn residual(
        &self,
        m: c_int,
        correction: Vector,
        sign: Real,
        out: Vector,
    ) -> Result<(), Setback> {
        self.after([correction, out]).residual(m, correction, sign, out)
    }

    fn map(&self, m: c_int, correction: Vector, out: Vector) -> Result<(), Setback> {
        self.after([correction, out]).map(m, correction, out)
    }

    fn setup(&self, jacobian_is_bad: bool, is_current: &mut bool) -> Result<(), Setback> {
        self.0.setup(jacobian_is_bad, is_current)
    }

    fn solve(&self, m: c_int, b: Vector) -> Result<(), Setback> {
        self.after([b]).solve(m, b)
    }

    fn judge(&self, trial: Trial) -> Result<Verdict, Setback> {
        self.0.judge(trial)
    }

    fn update_norm(&self, update: Vector, weights: Vector) -> Real {
        // A solver may have the test measure vectors of its own, such as its local parts.
        self.0.update_norm(update, weights)
    }
}
