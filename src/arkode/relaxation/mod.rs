//! Relaxation: each step is stretched by the factor r for which an entropy ξ changes as the method
//! estimates, ξ(y + r Δy) = ξ(y) + r Δξ. Ranocha et al., SIAM J. Sci. Comput. 42 (2020).

mod scalar;

use std::cell::Cell;
use std::ffi::{c_int, c_long};

use self::scalar::{Equation, Stopping};
use super::butcher::Table;
use super::callbacks::{RelaxFn, RelaxJacFn};
use super::codes::{ARK_RELAX_FUNC_FAIL, ARK_RELAX_JAC_FAIL, ARK_RELAX_MEM_NULL};
use super::{Error, Integrator, Result};
use crate::runtime::{G, Out, Real, UNIT_ROUNDOFF, c_enum, log_debug, log_detail, require};
use crate::solving::statistics::count;
use crate::vector::{Operation, Vector};

c_enum! {
    /// How the relaxation parameter is found.
    pub enum ARKRelaxSolver {
        #[doc(alias = "ARK_RELAX_BRENT")]
        Brent = 0,
        #[doc(alias = "ARK_RELAX_NEWTON")]
        Newton = 1,
    }
}

#[derive(Clone, Copy)]
pub struct Options {
    pub solver: ARKRelaxSolver,
    pub stop: Stopping,
    pub lower_bound: Real,
    pub upper_bound: Real,
    pub max_failures: c_int,
    /// What a failure multiplies the step by.
    pub failure_factor: Real,
}

pub const DEFAULTS: Options = Options {
    solver: ARKRelaxSolver::Newton,
    stop: Stopping {
        residual: 10.0 * UNIT_ROUNDOFF,
        relative: 4.0 * UNIT_ROUNDOFF,
        absolute: 1e-14,
        max_iterations: 10,
    },
    lower_bound: 0.8,
    upper_bound: 1.2,
    max_failures: 10,
    failure_factor: 0.25,
};

#[derive(Default)]
pub struct Counters {
    pub entropies: Cell<c_long>,
    pub gradients: Cell<c_long>,
    pub failures: Cell<c_long>,
    pub bound_failures: Cell<c_long>,
    pub iterations: Cell<c_long>,
    pub solve_failures: Cell<c_long>,
}

pub struct Relaxation {
    pub options: Cell<Options>,
    pub counters: Counters,
    functions: Cell<Option<(RelaxFn, RelaxJacFn)>>,
    was_set_up: Cell<bool>,
    last_factor: Cell<Real>,
}

impl Relaxation {
    pub(super) fn new() -> Self {
        Self {
            options: Cell::new(DEFAULTS),
            counters: Counters::default(),
            functions: Cell::new(None),
            was_set_up: Cell::new(false),
            last_factor: Cell::new(1.0),
        }
    }

    /// Sets an option to a value that is `allowed`, or else to its default.
    pub fn tune<T: Copy + PartialOrd>(
        &self,
        field: fn(&mut Options) -> &mut T,
        value: T,
        allowed: bool,
    ) -> Result<()> {
        require!(value.partial_cmp(&value).is_some(), "the value is NaN");
        let mut options = self.options.get();
        *field(&mut options) = if allowed { value } else { *field(&mut { DEFAULTS }) };
        self.options.set(options);
        Ok(())
    }

    pub fn set_solver(&self, solver: ARKRelaxSolver) -> Result<()> {
        let known = [ARKRelaxSolver::Brent, ARKRelaxSolver::Newton];
        require!(known.contains(&solver), "{} is no solver for relaxation", solver.0);
        self.tune(|options| &mut options.solver, solver, true)
    }

    pub(super) fn reinit(&self) {
        let Counters { failures, bound_failures, solve_failures, .. } = &self.counters;
        let work = [&self.counters.entropies, &self.counters.gradients, &self.counters.iterations];
        for counter in work.into_iter().chain([failures, bound_failures, solve_failures]) {
            counter.set(0);
        }
        self.last_factor.set(1.0);
    }
}

impl Integrator {
    #[inline]
    pub fn is_relaxed(&self) -> bool {
        self.relaxation.functions.get().is_some()
    }

    pub fn check_relaxable<'a>(
        &self,
        order: c_int,
        tables: impl IntoIterator<Item = &'a Table>,
    ) -> Result<()> {
        let mut weights = tables.into_iter().flat_map(|table| &table.b);
        require!(
            !self.is_relaxed() || (order >= 2 && weights.all(|&b| b >= 0.0)),
            "relaxation needs a method of order 2 or more, with no negative weight"
        );
        Ok(())
    }

    pub fn set_relaxation(
        &self,
        entropy: Option<RelaxFn>,
        gradient: Option<RelaxJacFn>,
    ) -> Result<()> {
        if !self.stepper.abilities().relaxation {
            return Err(Error::Unsupported("relaxation"));
        } else if entropy.is_some() != gradient.is_some() {
            return Err(Error::IllegalInput("relaxation needs both a function and its gradient"));
        }
        self.y().require(&[Operation::DotProd])?;
        self.method_changed();
        self.relaxation.functions.set(entropy.zip(gradient));
        self.relaxation.was_set_up.update(|was| was || entropy.is_some());
        Ok(())
    }

    /// Its options and counters exist once it has been given functions.
    pub fn relaxation(&self) -> Result<&Relaxation> {
        if !self.relaxation.was_set_up.get() {
            return Err(Error::new(ARK_RELAX_MEM_NULL, "no relaxation function has been given"));
        }
        Ok(&self.relaxation)
    }

    /// Stretches the attempt and its error. False if no factor was found.
    pub(super) fn relax(&self, error: &mut Real) -> Result<bool> {
        let Some(functions) = self.relaxation.functions.get() else { return Ok(true) };
        let r = match self.relaxation_factor(functions) {
            Ok(r) => r,
            Err(Halt::Failed(error)) => return Err(error),
            Err(Halt::Refused) => {
                count(&self.relaxation.counters.failures);
                return Ok(false);
            }
        };
        self.relaxation.last_factor.set(r);
        self.h.update(|h| r * h);
        *error *= r.powi(self.method.get().order);
        self.space().combine(&[(r, self.y_next()), (1.0 - r, self.y())], self.y_next());
        self.states.has_next_slope.set(false);
        log_debug!(
            self.context,
            "arkRelax",
            "relaxation",
            "relaxation parameter = {}, relaxed h = {}, relaxed error = {}",
            G(r),
            G(self.h.get()),
            G(*error)
        );
        Ok(true)
    }

    fn relaxation_factor(&self, (entropy, gradient): (RelaxFn, RelaxJacFn)) -> Result<Real, Halt> {
        const SCOPE: &str = "arkRelaxSolve";
        let Relaxation { options, counters, last_factor, .. } = &self.relaxation;
        let mut balance = Balance { ark: self, entropy, gradient, before: 0.0, change: 0.0 };
        let change = self.stepper.entropy_change(self, &|z| match balance.gradient_at(z) {
            Ok(gradient) => Ok(Some(gradient)),
            Err(Halt::Refused) => Ok(None),
            Err(Halt::Failed(error)) => Err(error),
        });
        balance.change = change?.ok_or(Halt::Refused)?;
        log_detail!(self.context, SCOPE, "compute delta e", "delta_e = {}", G(balance.change));
        let increment = self.scratch(INCREMENT)?;
        self.space().combine(&[(1.0, self.y_next()), (-1.0, self.y())], increment);
        self.log_vector(SCOPE, "compute delta y", "delta_y", increment);
        balance.before = balance.entropy_at(self.y())?;
        log_detail!(self.context, SCOPE, "compute old e", "e_old = {}", G(balance.before));

        let Options { solver, stop, lower_bound, upper_bound, .. } = options.get();
        // The residual is a difference of entropies, so it cannot be had below their rounding.
        let rounding = 2.0 * UNIT_ROUNDOFF * balance.before.abs();
        let stop = Stopping { residual: stop.residual.max(rounding), ..stop };
        let solve = if solver == ARKRelaxSolver::Brent { scalar::brent } else { scalar::newton };
        let root = solve(&balance, last_factor.get(), stop)
            .inspect_err(|_| count(&counters.solve_failures))?;
        if let Some(r) = root.filter(|r| (lower_bound..=upper_bound).contains(r)) {
            return Ok(r);
        }
        // Relaxed steps fall short of a stop time by ever less, until the root is lost in the
        // rounding of a long sum. By then the step needs no relaxing.
        let is_last = self.stop_time.reached(self.t.get() + self.h.get(), self.h.get()).is_some();
        if is_last && balance.residual(1.0)?.abs() <= LONG_SUM * rounding {
            return Ok(1.0);
        }
        count(if root.is_some() { &counters.bound_failures } else { &counters.solve_failures });
        Err(Halt::Refused)
    }
}

/// By how many roundings a sum of a million terms is off.
const LONG_SUM: Real = 1000.0;

/// Which scratch vector holds what. The stepper may use the first until it has given Δξ.
const TRIAL: usize = 0;
const INCREMENT: usize = 1;
const GRADIENT: usize = 2;

enum Halt {
    /// A shorter step may do.
    Refused,
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// ξ(y + r Δy) − ξ(y) − r Δξ = 0
struct Balance<'a> {
    ark: &'a Integrator,
    entropy: RelaxFn,
    gradient: RelaxJacFn,
    before: Real,
    change: Real,
}

impl Balance<'_> {
    fn judge(&self, flag: c_int, code: c_int, callback: &'static str) -> Result<(), Halt> {
        Error::check(flag.min(0), code, callback, self.ark.t.get())?;
        if flag > 0 { Err(Halt::Refused) } else { Ok(()) }
    }

    fn entropy_at(&self, y: Vector) -> Result<Real, Halt> {
        let mut value = 0.0;
        let flag = (self.entropy)(y, Out::to(&mut value), self.ark.user_data.get());
        count(&self.ark.relaxation.counters.entropies);
        self.judge(flag, ARK_RELAX_FUNC_FAIL, "the relaxation function").map(|()| value)
    }

    fn gradient_at(&self, y: Vector) -> Result<Vector, Halt> {
        let gradient = self.ark.scratch(GRADIENT)?;
        let flag = (self.gradient)(y, gradient, self.ark.user_data.get());
        count(&self.ark.relaxation.counters.gradients);
        self.judge(flag, ARK_RELAX_JAC_FAIL, "the relaxation gradient").map(|()| gradient)
    }
}

impl Equation for Balance<'_> {
    type Error = Halt;

    fn residual(&self, r: Real) -> Result<Real, Halt> {
        let (ark, trial) = (self.ark, self.ark.scratch(TRIAL)?);
        let terms = [(1.0, ark.y()), (r, ark.scratch(INCREMENT)?)];
        ark.space().combine(&terms, trial);
        Ok(self.entropy_at(trial)? - self.before - r * self.change)
    }

    fn slope(&self) -> Result<Real, Halt> {
        let gradient = self.gradient_at(self.ark.scratch(TRIAL)?)?;
        Ok(self.ark.space().dot(self.ark.scratch(INCREMENT)?, gradient) - self.change)
    }

    fn count_iteration(&self) {
        count(&self.ark.relaxation.counters.iterations);
    }

    fn observe(&self, iteration: i32, r: Real, residual: Real) {
        log_detail!(
            self.ark.context,
            "arkRelaxNewtonSolve",
            "residual",
            "iter = {iteration}, relax_param = {}, residual = {}",
            G(r),
            G(residual)
        );
    }
}
