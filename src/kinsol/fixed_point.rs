//! The iteration u ← G(u), damped and accelerated. Picard's method has G(u) = u − L⁻¹ F(u).

use std::ffi::{c_int, c_long};

use super::callbacks::{KINDampingFn, KINDepthFn};
use super::direction::Direction;
use super::error::*;
use super::run::{LABEL, Refusal, Run};
use super::settings::Acceleration;
use crate::kernels::vector::{fold, larger};
use crate::nonlinear::anderson::{Anderson, Plan};
use crate::runtime::{Array, G, Out, Reading, Real, Reduction, log_info};
use crate::solving::diagnosis::Blame;
use crate::solving::statistics::count;
use crate::vector::{Terms, Vector};

/// Anderson's history, under the settings that the solve began with.
struct Accelerator<'a> {
    run: &'a Run<'a>,
    history: Reading<'a, Anderson>,
    settings: Acceleration,
}

impl Run<'_> {
    pub(super) fn fixed_point(&self) -> Result<c_int> {
        let (progress, accelerator) = (&self.solver.progress, Accelerator::new(self)?);
        self.current.get().u.log("KINFP", "begin", format_args!("u_0(:) ="));
        loop {
            count(&progress.iterations);
            let (n, u, next) =
                (progress.iterations.get(), self.current.get().u, self.trial.get().u);
            let image = accelerator.history.image();
            if n > 1 {
                // The vector for the next iterate still holds the last.
                let attempt = || Ok(self.evaluate(u, image)?.map_or(Ok(()), Err));
                self.persist(attempt, || self.space.linear_sum(0.5, u, 0.5, next, u))?;
            } else if let Some(refusal) = self.evaluate(u, image)? {
                return Err(self.refused_guess(refusal));
            }
            image.log("KINFP", "while-loop-before-compute-new", format_args!("G_{}(:) =", n - 1));

            let (terms, shortening) = accelerator.step(u)?;
            let change = self.advance(&terms, u, next);
            next.log("KINFP", "while-loop-after-compute-new", format_args!("u_{n}(:) ="));
            progress.norm.set(change);
            self.log_stopping_norm(change, "KINFP");
            self.log_iteration("KINFP");

            let settings = self.solver.settings();
            let has_converged = change <= shortening * settings.tolerance;
            let is_last = has_converged || n >= settings.max_iterations;
            if !change.is_finite() || (is_last && !self.space.is_host() && !self.is_finite(next)) {
                return Err(self.overflow(image));
            }
            if is_last && !has_converged {
                self.space.linear_sum(1.0, next, -1.0, u, self.step);
            }
            if !is_last || settings.returns_newest {
                self.exchange();
            }
            if has_converged {
                return Ok(KIN_SUCCESS);
            }
            self.check_limit(self.step)?;
        }
    }

    pub(super) fn picard(&self) -> Result<c_int> {
        let Some(mut norm) = self.begin()? else { return Ok(KIN_INITIAL_GUESS_OK) };
        let (progress, accelerator) = (&self.solver.progress, Accelerator::new(self)?);
        let mut direction = Direction::new(self)?;
        loop {
            count(&progress.iterations);
            let (u, next) = (self.current.get().u, self.trial.get());
            // Acceleration needs a steady G, so after the first step the linear solves are held to
            // the stopping test's maximum norm, which is the smaller.
            let model = direction.find(norm, progress.norm.get())?;
            self.space.linear_sum(1.0, u, 1.0, self.step, accelerator.history.image());
            self.space.combine(&accelerator.step(u)?.0, next.u);
            if !self.is_finite(next.u) {
                return Err(direction.fail(KIN_LSOLVE_FAIL, "the Picard step is not finite"));
            }
            let retreat = || self.space.linear_sum(0.5, next.u, 0.5, u, next.u);
            let old = std::mem::replace(&mut norm, self.persist(|| self.measure(next), retreat)?);
            self.exchange();

            progress.norm.set(self.stopping_norm(next.f, "KINPicardAA"));
            self.log_iteration("KINPicardAA");
            if progress.norm.get() <= self.solver.settings().tolerance {
                return Ok(KIN_SUCCESS);
            }
            self.check_limit(next.f)?;
            direction.adapt(old, norm, model);
        }
    }

    /// Forms the next iterate, and returns ‖D_F (next − u)‖∞ from the same pass.
    fn advance(&self, terms: &Terms, u: Vector, next: Vector) -> Real {
        self.space.reduce(Reduction::Max, |block| {
            block.combine(terms, next);
            if let Some(cells) = block.cells([next, u, self.f_scale]) {
                return fold(cells, 0.0, larger, |[next, u, scale]| (scale * (next - u)).abs());
            }
            block.linear_sum(1.0, next, -1.0, u, self.step);
            block.weighted_max_norm(self.step, self.f_scale, self.step)
        })
    }

    #[cold]
    fn overflow(&self, image: Vector) -> Error {
        if !self.is_finite(image) {
            return self.refused(
                KIN_SYSFUNC_FAIL,
                Refusal::NonFinite(image),
                "at a finite iterate",
            );
        }
        let cause = "the iteration has diverged, and its next step is not finite";
        let blame = Blame::Weighted { x: self.current.get().u, weights: self.f_scale };
        self.fail(KIN_SYSFUNC_FAIL, cause, None, blame)
    }
}

impl<'a> Accelerator<'a> {
    fn new(run: &'a Run) -> Result<Self> {
        let (solver, settings) = (run.solver, run.solver.settings().acceleration);
        // A depth callback expects R to have the size that was asked for.
        let keeps_differences = settings.choose_depth.is_some();
        let useful =
            if keeps_differences { c_long::MAX } else { solver.settings().max_iterations - 1 };
        let plan = Plan { capacity: settings.depth.min(useful) as usize, keeps_differences };
        if solver.history.get().is_none_or(|history| history.plan() != plan) {
            solver.history.clear();
            solver.history.set(Anderson::new(run.step, plan)?);
        }
        let history = solver.history.get().ok_or(Error::Uninitialized)?;
        history.restart(run.space, settings.method);
        Ok(Self { run, history, settings })
    }

    /// The terms of the iterate after `u`, whose image is in place. With them comes the factor by
    /// which damping alone has shortened the step, and which the stopping test must allow for.
    fn step(&self, u: Vector) -> Result<(Terms, Real)> {
        let solver = self.run.solver;
        let is_on =
            self.settings.depth > 0 && solver.progress.iterations.get() > self.settings.delay;
        if is_on {
            self.history.record(u);
            self.log_depth("current_depth");
            self.prune(self.settings.choose_depth, u)?;
        } else {
            self.history.skip();
        }
        let latest = solver.settings();
        let constant = if is_on { latest.acceleration.damping } else { latest.damping };
        let damping = self.damping(latest.acceleration.choose_damping, u, constant)?;
        Ok((self.history.step(u, damping), if self.history.depth() == 0 { damping } else { 1.0 }))
    }

    fn prune(&self, choose: KINDepthFn, u: Vector) -> Result<()> {
        let (solver, depth) = (self.run.solver, self.history.depth());
        let Some(choose) = choose.filter(|_| depth > 0) else { return Ok(()) };
        let (view, (differences, mut r)) = (self.history.view(), self.history.factored());
        let (mut kept, mut marks) = (depth as c_long, vec![0; differences.len()]);
        let flag = choose(
            solver.progress.iterations.get(),
            Some(u),
            Some(view.image),
            Some(view.residual),
            Array::of_vectors(&differences),
            Array::of_mut(&mut r),
            depth as c_long,
            solver.settings().data,
            Out::to(&mut kept),
            Array::of_mut(&mut marks),
        );
        self.check(flag, KIN_DEPTH_FN_ERR, "the depth function")?;
        (0..depth).rev().filter(|&i| marks[i] != 0).for_each(|i| self.history.remove(i));
        (kept.max(0) as usize..self.history.depth()).for_each(|_| self.history.remove(0));
        self.log_depth("new_depth");
        Ok(())
    }

    fn log_depth(&self, key: &str) {
        let context = self.run.solver.context;
        log_info!(context, "AndersonAcc", LABEL, "{key} = {}", self.history.depth());
    }

    fn damping(&self, choose: KINDampingFn, u: Vector, constant: Real) -> Result<Real> {
        const NAME: &str = "the damping function";
        let Some(choose) = choose else { return Ok(constant) };
        let (solver, mut view, mut damping) = (self.run.solver, self.history.view(), constant);
        let depth = view.projections.len() as c_long;
        let flag = choose(
            solver.progress.iterations.get(),
            Some(u),
            Some(view.image),
            if depth == 0 { Array::NULL } else { Array::of_mut(&mut view.projections) },
            depth,
            solver.settings().data,
            Out::to(&mut damping),
        );
        self.check(flag, KIN_DAMPING_FN_ERR, NAME)?;
        if damping > 0.0 && damping <= 1.0 {
            return Ok(damping);
        }
        if !self.run.is_finite(view.image) {
            return Err(self.run.overflow(view.image));
        }
        let cause = format_args!("{NAME} chose {}, which is not in (0, 1]", G(damping));
        Err(self.run.fail(KIN_DAMPING_FN_ERR, cause, Some(NAME), Blame::Nobody))
    }

    fn check(&self, flag: c_int, code: c_int, name: &'static str) -> Result<()> {
        if flag == 0 {
            return Ok(());
        }
        Err(self.run.fail(
            code,
            format_args!("{name} failed with the flag {flag}"),
            Some(name),
            Blame::Nobody,
        ))
    }
}
