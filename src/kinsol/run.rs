//! One call of `KINSol`: its vectors and scalings, and the user's function.

use std::cell::Cell;
use std::ffi::c_int;

use super::error::*;
use super::{Kinsol, Strategy};
use crate::runtime::{
    Failure, G, LARGEST_ROOT, Printf, Real, Reduction, Required, log_info, require,
};
use crate::solving::diagnosis::Blame;
use crate::solving::statistics::count;
use crate::vector::{N_Vector, OwnedVector, Space, Vector};

pub const VECTORS: usize = 7;

/// How many ever shorter steps the function may refuse.
pub const MOST_REFUSALS: usize = 5;

pub const FUNCTION: &str = "the system function";

/// The label of every line in the log.
pub const LABEL: &str = "KINSOL";

/// An iterate, and the vector for F there.
#[derive(Clone, Copy)]
pub struct Iterate {
    pub u: Vector,
    pub f: Vector,
}

/// Why the function gave no value, where a point nearer the last may do.
#[derive(Clone, Copy)]
pub enum Refusal {
    Flag(c_int),
    NonFinite(Vector),
}

pub struct Run<'a> {
    pub solver: &'a Kinsol,
    pub strategy: Strategy,
    pub space: Space,
    pub u_scale: Vector,
    pub f_scale: Vector,
    pub constraints: N_Vector,
    pub current: Cell<Iterate>,
    pub trial: Cell<Iterate>,
    pub step: Vector,
    pub scratch: [Vector; 2],
}

impl<'a> Run<'a> {
    pub fn new(
        solver: &'a Kinsol,
        work: &[OwnedVector],
        u: Vector,
        strategy: Strategy,
        [u_scale, f_scale]: [N_Vector; 2],
        constraints: N_Vector,
    ) -> Result<Self> {
        let [own, f, trial_u, trial_f, step, first, second] = std::array::from_fn(|i| *work[i]);
        let is_newton = matches!(strategy, Strategy::Newton | Strategy::LineSearch);
        require!(is_newton || constraints.is_none(), "only Newton's method takes constraints");
        let f_scale = f_scale.required("f_scale")?;
        // Fixed-point iteration has no use for the scale of u.
        let u_scale = if strategy == Strategy::FixedPoint { Some(f_scale) } else { u_scale };
        let u_scale = u_scale.required("u_scale")?;

        let mut space = own.space();
        let given = [(u, "u"), (f_scale, "f_scale"), (u_scale, "u_scale")];
        for (vector, name) in
            given.into_iter().chain(constraints.zip(Some("the vector of constraints")))
        {
            vector.check_like(own, name)?;
            space = space.with(vector);
        }
        if strategy == Strategy::FixedPoint {
            require!(space.max_norm(f_scale) > 0.0, "f_scale is zero, or holds a NaN");
        } else {
            for (scale, name) in &given[1..] {
                let least = space.min(*scale);
                require!(least > 0.0, "{name} must be positive, but holds {}", G(least));
            }
        }
        Ok(Self {
            solver,
            strategy,
            space,
            u_scale,
            f_scale,
            constraints,
            current: Cell::new(Iterate { u: own, f }),
            trial: Cell::new(Iterate { u: trial_u, f: trial_f }),
            step,
            scratch: [first, second],
        })
    }

    pub fn solve(&self, u: Vector) -> Result<c_int> {
        if !self.is_finite(u) {
            let cause = "the initial guess is not finite";
            return Err(self.fail(KIN_ILL_INPUT, cause, None, Blame::NonFinite(u)));
        }
        let (context, settings) = (self.solver.context, self.solver.settings());
        let (first, last) = match self.strategy {
            Strategy::FixedPoint => ("KINSol", "KINFP"),
            Strategy::Picard => ("KINSolInit", "KINPicardAA"),
            _ => ("KINSolInit", "KINSol"),
        };
        let [step, norm] =
            [settings.step_tolerance, settings.tolerance].map(|x| Printf::new(c"%12.3g", x));
        log_info!(context, first, LABEL, "scsteptol = {step}, fnormtol = {norm}");

        self.space.copy(u, self.current.get().u);
        let outcome = match self.strategy {
            Strategy::Newton | Strategy::LineSearch => self.newton(),
            Strategy::Picard => self.picard(),
            Strategy::FixedPoint => self.fixed_point(),
        };
        self.space.copy(self.current.get().u, u);

        let flag = outcome.as_ref().map_or_else(Failure::code, |&flag| flag);
        log_info!(context, last, LABEL, "Return value: {flag} ({})", flag_name(flag.into()));
        outcome
    }

    /// Uses only the operations that KINSOL requires of a vector.
    pub fn is_finite(&self, x: Vector) -> bool {
        if self.space.is_host() {
            return self.space.is_finite(x);
        }
        // A maximum may miss a NaN, and a sum may overflow.
        let norm = self.space.wl2_norm(x, self.f_scale);
        norm.is_finite() || (norm.is_infinite() && self.space.max_norm(x).is_finite())
    }

    /// Makes the trial the current iterate, or goes back again.
    pub fn exchange(&self) {
        self.current.swap(&self.trial);
    }

    /// Calls the user's function, without counting that.
    pub fn call(&self, u: Vector, value: Vector) -> c_int {
        let settings = self.solver.settings();
        settings.function.map_or(-1, |function| function(u, value, settings.data))
    }

    pub fn evaluate(&self, u: Vector, value: Vector) -> Result<Option<Refusal>> {
        let flag = self.call(u, value);
        count(&self.solver.progress.evaluations);
        if flag < 0 {
            let cause = format_args!("{FUNCTION} failed with the flag {flag}");
            return Err(self.fail(KIN_SYSFUNC_FAIL, cause, Some(FUNCTION), Blame::Nobody));
        }
        Ok((flag > 0).then_some(Refusal::Flag(flag)))
    }

    /// Evaluates F at an iterate, and gives its scaled 2-norm.
    pub fn measure(&self, at: Iterate) -> Result<std::result::Result<Real, Refusal>> {
        if let Some(refusal) = self.evaluate(at.u, at.f)? {
            return Ok(Err(refusal));
        }
        let norm = self.space.wl2_norm(at.f, self.f_scale);
        let norm = norm.is_finite().then_some(norm).or_else(|| self.vast_norm(at.f));
        Ok(norm.ok_or(Refusal::NonFinite(at.f)))
    }

    /// A norm whose square overflows, if it is progress all the same.
    #[cold]
    fn vast_norm(&self, f: Vector) -> Option<Real> {
        let (space, reduced) = (self.space, self.scratch[0]);
        space.scale(1.0 / LARGEST_ROOT, f, reduced);
        Some(LARGEST_ROOT * space.wl2_norm(reduced, self.f_scale))
            .filter(|&norm| norm < self.solver.progress.norm.get())
    }

    /// Tries a point until the function takes it, and has `retreat` halve the step in between.
    pub fn persist<T>(
        &self,
        mut attempt: impl FnMut() -> Result<std::result::Result<T, Refusal>>,
        mut retreat: impl FnMut(),
    ) -> Result<T> {
        let mut refusals = 0;
        loop {
            let refusal = match attempt()? {
                Ok(value) => return Ok(value),
                Err(refusal) => refusal,
            };
            refusals += 1;
            if refusals == MOST_REFUSALS {
                let place = format_args!("on {MOST_REFUSALS} ever shorter steps");
                return Err(self.refused(KIN_REPTD_SYSFUNC_ERR, refusal, place));
            }
            retreat();
        }
    }

    /// Evaluates F at the guess. Gives its scaled 2-norm, unless the guess is a solution.
    pub fn begin(&self) -> Result<Option<Real>> {
        let at = self.current.get();
        self.solver.progress.norm.set(Real::INFINITY);
        let norm = self.measure(at)?.map_err(|refusal| self.refused_guess(refusal))?;
        self.solver.progress.norm.set(norm);
        if self.stopping_norm(at.f, "KINSolInit") <= 0.01 * self.solver.settings().tolerance {
            return Ok(None);
        }
        self.log_iteration("KINSolInit");
        Ok(Some(norm))
    }

    /// ‖D_F f‖∞
    pub fn stopping_norm(&self, f: Vector, scope: &str) -> Real {
        let norm = self.space.weighted_max_norm(f, self.f_scale, self.scratch[0]);
        self.log_stopping_norm(norm, scope);
        norm
    }

    /// The largest |step| / (|u| + 1 / D_u).
    pub fn relative_length(&self, step: Vector, u: Vector) -> Real {
        let [typical, ratio] = self.scratch;
        self.space.reduce(Reduction::Max, |block| {
            block.inverse(self.u_scale, typical);
            block.abs(u, ratio);
            block.linear_sum(1.0, typical, 1.0, ratio, typical);
            block.quotient(step, typical, ratio);
            block.max_norm(ratio)
        })
    }
}
