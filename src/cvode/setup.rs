//! Creating the integrator, and giving it a problem.

use std::cell::Cell;
use std::ffi::c_int;

use super::codes::{CV_ADAMS, CV_BDF, Dialect};
use super::settings::Settings;
use super::{Cvode, Equation, Error, Events, Family, Group, Kind, Problem, Result, Rhs};
use crate::runtime::{Context, Reading, Real, Required, invalid, require};
use crate::vector::{N_Vector, Vector};

impl Problem {
    pub(super) fn new(rhs: Rhs, y: Vector, capacity: usize) -> Result<Self> {
        let state = Group::new(Kind::State, y, &[y], capacity)?;
        let spare = [y.duplicate()?, y.duplicate()?];
        Ok(Self { rhs, iteration_rhs: Cell::new(rhs), state, spare })
    }

    /// Any vector like the solution.
    pub fn template(&self) -> Vector {
        self.state.scratch
    }

    /// Three vectors that nothing is kept in.
    #[inline]
    pub(super) fn scratch(&self) -> [Vector; 3] {
        [self.state.scratch, *self.spare[0], *self.spare[1]]
    }
}

impl Cvode {
    pub fn new(method: c_int, dialect: Dialect, context: Context) -> Result<Self> {
        let family = match method {
            CV_ADAMS => Family::Adams,
            CV_BDF => Family::Bdf,
            _ => return Err(invalid!("the method {method} is neither CV_ADAMS nor CV_BDF").into()),
        };
        Ok(Self {
            context,
            dialect,
            family,
            settings: Settings::new(family),
            user_data: Default::default(),
            problem: Default::default(),
            tolerances: Default::default(),
            progress: Default::default(),
            counters: Default::default(),
            solve_counts: Default::default(),
            reported: Default::default(),
            tolerance_factor: Cell::new(1.0),
            solvers: Default::default(),
            iteration: Default::default(),
            linear: Default::default(),
            diagonal: Default::default(),
            stop_time: Default::default(),
            interpolates_stop: Default::default(),
            roots: Default::default(),
            events: Default::default(),
            constraints: Default::default(),
            projection: Default::default(),
            monitor: Default::default(),
            is_finding_slope: Default::default(),
            quadrature: Default::default(),
            quadrature_tolerances: Default::default(),
            quadrature_sensitivity_tolerances: Default::default(),
            sensitivity: Default::default(),
            quadrature_sensitivity: Default::default(),
            differencing: Default::default(),
            parameters: Default::default(),
            adjoint: Default::default(),
            lacks_history: Default::default(),
            diagnostics: Default::default(),
        })
    }

    #[inline]
    pub fn problem(&self) -> Result<Reading<'_, Problem>> {
        self.problem.get().ok_or(Error::Missing(Kind::State))
    }

    pub fn init(&self, rhs: Rhs, t0: Real, y0: Vector) -> Result<()> {
        require!(t0.is_finite(), "the initial time {t0} is not finite");
        let problem = Problem::new(rhs, y0, self.settings.max_order.get())?;
        self.use_newton(Equation::State, &[y0])?;
        // These were made for the vectors of an earlier problem.
        self.free_sensitivity();
        self.projection.get().inspect(|projection| projection.forget_size());
        self.problem.set(problem);
        self.start_at(t0);
        Ok(())
    }

    pub fn reinit(&self, t0: Real, y0: N_Vector) -> Result<()> {
        let problem = self.problem()?;
        require!(t0.is_finite(), "the initial time {t0} is not finite");
        problem.state.restart(&[y0.required("y0")?])?;
        self.start_at(t0);
        Ok(())
    }

    fn start_at(&self, t0: Real) {
        self.progress.assign(&Default::default());
        self.progress.now.t.set(t0);
        self.progress.now.order.set(1);
        self.reported.set(t0);
        self.tolerance_factor.set(1.0);
        self.roots.restart();
        self.diagnostics.clear();
        if let (Some(adjoint), Some(problem)) = (self.adjoint.get(), self.problem.get()) {
            adjoint.tape.note_restart(problem.template());
        }
        // A callback may have left by `longjmp`.
        self.is_finding_slope.set(false);
        self.iteration.is_active.set(false);
        self.clear_counters();
    }

    fn clear_counters(&self) {
        self.counters.assign(&Default::default());
        self.solve_counts.assign(&Default::default());
        self.roots.evaluations.set(0);
        self.linear.get().inspect(|linear| linear.reset_counters());
        self.diagonal.get().inspect(|diagonal| diagonal.evaluations.set(0));
        self.projection.get().inspect(|projection| projection.clear_counters());
        self.quadrature.get().inspect(|part| part.group.clear_counters());
        self.sensitivity.get().inspect(|part| part.clear_counters());
        self.quadrature_sensitivity.get().inspect(|part| part.group.clear_counters());
    }

    pub fn set_stop_time(&self, stop: Real) -> Result<()> {
        let now = &self.progress.now;
        Ok(self.stop_time.set(stop, (now.steps.get() > 0).then(|| (now.t.get(), now.h.get())))?)
    }

    pub fn set_events(&self, count: c_int, events: Option<Events>) -> Result<()> {
        require!(count <= 0 || events.is_some(), "there are {count} events but no function");
        self.roots.set_count(count.max(0) as usize)?;
        self.events.set(events);
        Ok(())
    }

    pub fn set_constraints(&self, constraints: N_Vector) -> Result<()> {
        let template = self.problem.get().map(|problem| problem.template()).or(constraints);
        Ok(template.map_or(Ok(()), |template| self.constraints.set(constraints, template))?)
    }
}
