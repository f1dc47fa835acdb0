//! Dense output: the solution and its derivatives between the ends of a step.

pub(super) mod hermite;
pub(super) mod lagrange;

use std::cell::Cell;
use std::ffi::c_int;

use self::hermite::INNER_NODES;
use super::codes::{ARK_BAD_T, ARK_MEM_NULL};
use super::{Error, Integrator, Point, Result};
use crate::runtime::{G, Real, log_debug, require};
use crate::solving::stop_time::fuzz;
use crate::vector::{Space, Terms, Vector};

pub const MAX_DEGREE: usize = 5;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Interpolant {
    None,
    /// Through the solution and its slope at the ends of the last step.
    Hermite,
    /// Through the latest solutions.
    Lagrange,
}

pub(super) struct Dense {
    pub kind: Cell<Interpolant>,
    /// The most that the user allows.
    max_degree: Cell<usize>,
    pub degree: Cell<usize>,
}

impl Dense {
    pub fn new(kind: Interpolant) -> Self {
        Self { kind: Cell::new(kind), max_degree: MAX_DEGREE.into(), degree: MAX_DEGREE.into() }
    }

    /// Suits the degree to a method's order, and returns how many solutions it needs.
    pub fn prepare(&self, order: c_int) -> usize {
        self.degree.set(self.max_degree.get().min((order - 1).max(1) as usize));
        match self.kind.get() {
            Interpolant::None => 1,
            Interpolant::Hermite => 2,
            Interpolant::Lagrange => self.degree.get().max(1) + 1,
        }
    }
}

impl Integrator {
    pub fn set_interpolant(&self, kind: Interpolant) -> Result<()> {
        require!(!self.is_prepared(), "the interpolant cannot change once stepping has begun");
        self.dense.kind.set(kind);
        Ok(())
    }

    /// A negative degree asks for the highest that the method's order supports.
    pub fn set_interpolant_degree(&self, degree: c_int) -> Result<()> {
        require!(!self.is_prepared(), "the interpolant cannot change once stepping has begun");
        let degree = usize::try_from(degree).unwrap_or(MAX_DEGREE);
        require!(degree <= MAX_DEGREE, "the degree {degree} is above the limit of {MAX_DEGREE}");
        self.dense.max_degree.set(degree);
        self.dense.degree.set(degree);
        Ok(())
    }

    /// `None` if dense output is off.
    pub fn interpolant_degree(&self) -> Option<usize> {
        (self.dense.kind.get() != Interpolant::None).then(|| self.dense.degree.get())
    }

    /// The `k`-th derivative of the solution at a time within the last step.
    #[inline]
    pub fn dense_output(&self, t: Real, k: c_int, out: Vector) -> Result<()> {
        let has_had_method = self.method.get().order > 0;
        if self.interpolant_degree().is_none() || !(self.is_prepared() || has_had_method) {
            let cause = "there is no interpolant: dense output is off, or no step has been taken";
            return Err(Error::new(ARK_MEM_NULL, cause));
        }
        require!(k >= 0, "there is no derivative of order {k}");
        let h = if self.states.steps() == 0 { 0.0 } else { self.h_last.get() };
        let (start, end) = (self.t.get() - h, self.t.get());
        let fuzz = fuzz(end, h);
        if !(start.min(end) - fuzz..=start.max(end) + fuzz).contains(&t) {
            let (t, start, end) = (G(t), G(start), G(end));
            let cause = format!("t = {t} lies outside the last step, from {start} to {end}");
            return Err(Error::new(ARK_BAD_T, cause));
        }
        self.interpolate(&self.space().with(out), t, k as usize, MAX_DEGREE, out)
    }

    /// The last step's interpolant, of at most this degree, at any time; `y()` before any step.
    /// `out` is one of our own vectors.
    pub fn extrapolate(&self, t: Real, degree: usize, out: Vector) -> Result<()> {
        self.interpolate(&self.space(), t, 0, degree, out)
    }

    fn interpolate(
        &self,
        space: &Space,
        t: Real,
        k: usize,
        degree: usize,
        out: Vector,
    ) -> Result<()> {
        let (states, degree) = (&self.states, degree.min(self.dense.degree.get()));
        let tau = (t - self.t.get()) / self.h_last.get();
        log_debug!(
            self.context,
            "ARKodeGetDky",
            "interp-eval",
            "tau = {}, d = {k}, q = {degree}",
            G(tau)
        );
        let terms = &mut Terms::new();
        match self.dense.kind.get() {
            _ if k > degree => {}
            Interpolant::Hermite if states.steps() > 0 => {
                // The next step needs this slope anyway, and callers count on its being taken here.
                self.derivative()?;
                if !hermite::bootstrap(degree).is_empty() {
                    self.sample_inner_slopes(degree)?;
                }
                self.append_hermite(terms, degree, tau, k)?;
            }
            Interpolant::Hermite if k == 1 => self.append_slope(terms, 1.0, self.derivative()?, t),
            _ => {
                let times = states.times().iter().take(degree + 1).map(Cell::get);
                let times: smallvec::SmallVec<[Real; MAX_DEGREE + 1]> = times.collect();
                lagrange::weights(&times, t, k).for_each(|(w, age)| terms.push((w, states.y(age))));
            }
        }
        space.combine(terms, out);
        Ok(())
    }

    #[inline(never)]
    fn sample_inner_slopes(&self, degree: usize) -> Result<()> {
        let states = &self.states;
        states.has_finite_interpolant.set(false);
        for &(lower, i) in hermite::bootstrap(degree) {
            let y = states.filled(&states.dense_scratch[INNER_NODES.len()])?;
            let terms = &mut Terms::new();
            self.append_hermite(terms, lower, INNER_NODES[i], 0)?;
            self.space().combine(terms, y);
            let t = self.t.get() + INNER_NODES[i] * self.h_last.get();
            self.stepper.rhs(self, t, y, states.filled(&states.dense_scratch[i])?, Point::Other)?;
        }
        Ok(())
    }

    /// The slope at the end of the step has been evaluated.
    #[inline(always)]
    fn append_hermite(&self, terms: &mut Terms, degree: usize, tau: Real, k: usize) -> Result<()> {
        let (states, t, h) = (&self.states, self.t.get(), self.h_last.get());
        let weights = hermite::weights(degree, tau, k, h);
        terms.push((weights.old_state, states.y(1)));
        terms.push((weights.new_state, states.y(0)));
        if degree >= 3 {
            self.append_slope(terms, weights.old_slope, states.filled(&states.old_slope)?, t - h);
        }
        if degree >= 2 {
            self.append_slope(terms, weights.new_slope, states.slope.get(), t);
        }
        for (i, node) in INNER_NODES.into_iter().enumerate().take(degree.saturating_sub(3)) {
            let slope = states.filled(&states.dense_scratch[i])?;
            self.append_slope(terms, weights.inner_slopes[i], slope, t + node * h);
        }
        Ok(())
    }

    /// Appends a multiple of y', given what [`super::Stepper::rhs`] wrote for time `t`.
    #[inline(always)]
    pub(super) fn append_slope(&self, terms: &mut Terms, weight: Real, slope: Vector, t: Real) {
        terms.push((weight, slope));
        self.forcing.append(terms, [(weight, t)]);
    }
}
