//! The solution p of J p = −F, for a Jacobian or preconditioner that is renewed only when asked.

use std::ffi::{c_int, c_long};

use super::Strategy;
use super::error::*;
use super::forcing::{Choice, Model};
use super::run::{LABEL, Run};
use crate::runtime::{G, Reading, Real, UNIT_ROUNDOFF, invalid, log_info};
use crate::solving::diagnosis::Blame;
use crate::solving::linear::{self, Cause, Interface, Outcome, Point, Request, System};
use crate::vector::{Space, Vector};

pub struct Direction<'a> {
    run: &'a Run<'a>,
    linear: Reading<'a, Interface>,
    /// The forcing term.
    eta: Real,
    pub wants_setup: bool,
    /// Whether the last direction came from a setup at its own iterate.
    pub is_fresh: bool,
    /// The iteration of the last setup.
    pub last_setup: c_long,
}

impl System for Run<'_> {
    fn space(&self) -> Space {
        self.space
    }

    fn point(&self) -> Point {
        let (at, settings) = (self.current.get(), self.solver.settings());
        Point {
            t: 0.0,
            y: at.u,
            yp: None,
            f: at.f,
            gamma: 0.0,
            h: 0.0,
            step: self.solver.progress.iterations.get(),
            weights: self.u_scale,
            residual_weights: self.f_scale,
            constraints: self.constraints,
            relative_increment: settings.noise.sqrt(),
            data: settings.data,
        }
    }

    fn evaluate(&self, _: &Point, u: Vector, _: Option<Vector>, value: Vector) -> c_int {
        self.call(u, value)
    }
}

impl<'a> Direction<'a> {
    pub fn new(run: &'a Run) -> Result<Self> {
        let missing = || invalid!("this strategy needs a linear solver: call KINSetLinearSolver");
        let linear = run.solver.linear.get().ok_or_else(missing)?;
        if run.strategy == Strategy::Picard && linear.takes_differences() {
            let cause = "Picard iteration needs its matrix from KINSetJacFn or KINSetJacTimesVecFn";
            return Err(run.fail(KIN_LINIT_FAIL, cause, None, Blame::Nobody));
        }
        linear
            .initialize()
            .map_err(|error| run.fail(KIN_LINIT_FAIL, error, None, Blame::Nobody))?;
        let settings = run.solver.settings();
        let (eta, wants_setup) = (settings.forcing.first(), !settings.skips_first_setup);
        Ok(Self { run, linear, eta, wants_setup, is_fresh: false, last_setup: 0 })
    }

    pub fn is_inexact(&self) -> bool {
        self.linear.is_iterative()
    }

    /// Whether a new setup could give a better direction.
    pub fn is_stale(&self) -> bool {
        self.linear.needs_setup() && !self.is_fresh
    }

    /// Whether the last setup has served its interval.
    pub fn is_overdue(&self) -> bool {
        let solver = self.run.solver;
        solver.progress.iterations.get() - self.last_setup >= solver.settings().setup_interval
    }

    /// Writes p to the run's step, where F has the scaled 2-norm `norm`.
    ///
    /// An iterative solver may leave a residual of η times `yardstick`.
    pub fn find(&mut self, norm: Real, yardstick: Real) -> Result<Model> {
        self.wants_setup |= self.is_overdue();
        loop {
            self.is_fresh = self.wants_setup && self.linear.needs_setup();
            if self.is_fresh {
                self.setup()?;
            }
            let solved = self.solve(norm, yardstick);
            match solved
                .map_err(|error| self.run.fail(KIN_LSOLVE_FAIL, error, None, Blame::Nobody))?
            {
                Some(model) => return Ok(model),
                None if self.is_stale() => self.wants_setup = true,
                None => {
                    return Err(self
                        .fail(KIN_LINSOLV_NO_RECOVERY, "the linear solve failed on current data"));
                }
            }
        }
    }

    /// Chooses the next forcing term, after a step took the norm of F from `old` to `new`.
    pub fn adapt(&mut self, old: Real, new: Real, model: Model) {
        if self.is_inexact() {
            self.eta = self.run.solver.settings().forcing.next(self.eta, old, new, model);
        }
    }

    fn setup(&mut self) -> Result<()> {
        let run = self.run;
        self.last_setup = run.solver.progress.iterations.get();
        let [first, second] = run.scratch;
        match self.linear.setup(run, Cause::Fresh, [first, second, run.step], &mut false) {
            Ok(Outcome::Done) => Ok(()),
            Ok(Outcome::Recoverable) => {
                Err(self.fail(KIN_LSETUP_FAIL, "the linear solver's setup failed"))
            }
            Err(error) => Err(run.fail(KIN_LSETUP_FAIL, error, None, Blame::Nobody)),
        }
    }

    /// `None` after a recoverable failure.
    fn solve(&self, norm: Real, yardstick: Real) -> linear::Result<Option<Model>> {
        let Run { space, step, f_scale, solver, .. } = *self.run;
        let (settings, f, b) =
            (solver.settings(), self.run.current.get().f, self.run.trial.get().f);
        let floor = if settings.may_oversolve { 0.0 } else { 0.01 * settings.tolerance };
        let tolerance =
            if self.is_inexact() { floor.max((self.eta + UNIT_ROUNDOFF) * yardstick) } else { 0.0 };
        space.scale(-1.0, f, b);
        let request = Request { weights: f_scale, tolerance, ratio: 1.0, first: true };
        let outcome = self.linear.solve_into(self.run, step, b, request)?;
        if self.is_inexact() {
            log_info!(
                solver.context,
                "kinLsSolve",
                LABEL,
                "residual norm = {} eps = {}",
                G(self.linear.last_residual()),
                G(tolerance)
            );
        }
        if outcome == Outcome::Recoverable {
            return Ok(None);
        }
        if !self.is_inexact() || settings.forcing.choice != Choice::ModelError {
            return Ok(Some(Model::exact(norm)));
        }
        if self.linear.multiply(self.run, step, b)? == Outcome::Recoverable {
            return Ok(None);
        }
        let scaled_f = self.run.scratch[0];
        let [slope, square] = space.sums(|block| {
            block.product(b, f_scale, b);
            block.product(f, f_scale, scaled_f);
            [block.dot(b, scaled_f), block.dot(b, b)]
        });
        Ok(Some(Model { slope, change: square.sqrt() }))
    }

    #[cold]
    pub fn fail(&self, code: c_int, what: &str) -> Error {
        let detail = self.linear.trouble().map_or(String::new(), |trouble| format!(": {trouble}"));
        self.run.fail(code, format_args!("{what}{detail}"), None, Blame::Nobody)
    }
}
