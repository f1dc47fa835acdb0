//! The steps of an explicit Runge-Kutta method, for ERKStep and for a purely explicit ARKStep.
//!
//! z_i = y + h Σ_j a_ij f_j,  f_i = f(t + c_i h, z_i),  y_next = y + h Σ_j b_j f_j.

use std::cell::Cell;
use std::ffi::c_long;
use std::rc::Rc;

use super::tableau::{self, Row, Tableau};
use crate::arkode::{Attempt, Error, Indexed, Integrator, Method, Result, RhsFn, logged_stage};
use crate::runtime::{Held, Level, Reading, Real, UNIT_ROUNDOFF, aside, log_info, require};
use crate::solving::statistics::count;
use crate::vector::{OwnedVector, Terms, Vector};

/// The words in which ERKStep's log differs from ARKStep's.
struct Dialect {
    scope: &'static str,
    stage_kind: &'static str,
    solution_kind: &'static str,
    stage_label: &'static str,
    slope_label: &'static str,
    slope_name: &'static str,
    shows_every_stage: bool,
}

const ERK: Dialect = Dialect {
    scope: "erkStep_TakeStep",
    stage_kind: "",
    solution_kind: "",
    stage_label: "stage",
    slope_label: "stage RHS",
    slope_name: "F",
    shows_every_stage: false,
};

const ARK: Dialect = Dialect {
    scope: "arkStep_TakeStep_Z",
    stage_kind: ", implicit = 0",
    solution_kind: "mass type = 0",
    stage_label: "explicit stage",
    slope_label: "explicit RHS",
    slope_name: "Fe",
    shows_every_stage: true,
};

pub struct ExplicitRk {
    pub rhs: Cell<RhsFn>,
    pub evaluations: Cell<c_long>,
    stages: Held<Stages>,
    dialect: &'static Dialect,
}

/// A method, and the slopes of its latest attempt.
pub struct Stages {
    pub tableau: Rc<Tableau>,
    /// The first is the driver's, and so is the last if it can start the next step.
    slopes: Box<[Cell<Vector>]>,
    own: Vec<OwnedVector>,
    /// The start and the size of that attempt, if it estimated its error.
    attempt: Cell<Option<(Real, Real)>>,
}

impl ExplicitRk {
    pub fn new(rhs: RhsFn) -> Self {
        Self {
            rhs: Cell::new(rhs),
            evaluations: Cell::new(0),
            stages: Held::default(),
            dialect: &ERK,
        }
    }

    /// The same, logging as ARKStep does.
    pub fn for_additive(rhs: RhsFn) -> Self {
        Self { dialect: &ARK, ..Self::new(rhs) }
    }

    /// Takes up a method. It is cheap if that is the one in use.
    pub fn prepare(&self, ark: &Integrator, tableau: &Rc<Tableau>) -> Result<Method> {
        let table = &tableau.table;
        ark.check_relaxable(table.order, [table])?;
        if !self.stages.get().is_some_and(|stages| Rc::ptr_eq(&stages.tableau, tableau)) {
            self.release();
            self.stages.set(Stages::new(tableau.clone(), ark.y())?);
        }
        Ok(Method {
            order: table.order,
            embedding_order: table.embedding_order,
            rereads_derivative: true,
        })
    }

    /// Frees the stage vectors until the next `prepare`.
    pub fn release(&self) {
        self.stages.clear();
    }

    pub fn vector_count(&self) -> usize {
        self.stages.get().map_or(0, |stages| stages.own.len())
    }

    #[inline]
    pub fn stages(&self) -> Result<Reading<'_, Stages>> {
        match self.stages.get() {
            Some(stages) => Ok(stages),
            None => Err(Error::IllegalInput("no method is in use until the next call to evolve")),
        }
    }

    /// The right-hand side without the forcing.
    #[inline]
    pub fn rhs(&self, ark: &Integrator, t: Real, y: Vector, f: Vector) -> Result<()> {
        count(&self.evaluations);
        ark.call_rhs(self.rhs.get(), t, y, f)
    }

    /// Whether a step leaves its last stage's slope to [`Integrator::derivative`].
    pub fn defers_last(&self, ark: &Integrator) -> bool {
        self.stages.get().is_some_and(|stages| stages.defers_last(ark))
    }

    pub fn attempt(&self, ark: &Integrator) -> Result<Attempt> {
        if ark.context.logs(Level::Info) {
            aside(move || self.run_stages::<true>(ark))
        } else {
            self.run_stages::<false>(ark)
        }
    }

    /// Compiled twice, since a short system's stage costs little more than its places to log.
    #[inline(always)]
    fn run_stages<const LOGS: bool>(&self, ark: &Integrator) -> Result<Attempt> {
        let stages = self.stages()?;
        let Stages { tableau, slopes, .. } = &*stages;
        let (t, h, z) = (ark.t.get(), ark.h.get(), ark.y_next());
        let dialect = self.dialect;
        stages.attempt.set(None);
        let last_is_result = tableau.first_same_as_last && !ark.postprocesses_stages();
        let defers_last = stages.defers_last(ark);
        if tableau.first_same_as_last && !defers_last {
            slopes[slopes.len() - 1].set(ark.f_next()?);
        }
        let slopes = &slopes[..slopes.len() - usize::from(defers_last)];
        logged_slope::<LOGS>(ark, dialect, 0, t, || {
            if LOGS {
                ark.log_vector(dialect.scope, dialect.stage_label, "z_0", ark.y());
            }
            ark.derivative().inspect(|&f| slopes[0].set(f))
        })?;
        for (i, slope) in slopes.iter().enumerate().skip(1) {
            let t_stage = t + tableau.table.c[i] * h;
            ark.t_stage.set(t_stage);
            logged_slope::<LOGS>(ark, dialect, i, t_stage, || {
                stages.advance(ark, tableau.row(i), z);
                if LOGS && dialect.shows_every_stage && ark.context.logs(Level::Vectors) {
                    log_stage_vectors(ark, dialect, i)?;
                }
                ark.postprocess_stage(t_stage, z)?;
                self.rhs(ark, t_stage, z, slope.get()).map(|()| slope.get())
            })?;
        }

        if !LOGS {
            return stages.conclude(ark, last_is_result);
        }
        log_info!(
            ark.context,
            dialect.scope,
            "begin-compute-solution",
            "{}",
            dialect.solution_kind
        );
        let outcome = stages.conclude(ark, last_is_result)?;
        ark.log_vector(dialect.scope, "updated solution", "ycur", z);
        log_info!(ark.context, dialect.scope, "end-compute-solution", "status = success");
        Ok(outcome)
    }

    pub fn local_errors(&self, ark: &Integrator, errors: Vector) -> Result<()> {
        let stages = self.stages()?;
        if !ark.estimates_error() || stages.tableau.error.is_empty() {
            return Err(Error::Unsupported("local errors without estimating them"));
        }
        require!(stages.attempt.get().is_some(), "no step has been completed");
        let mut terms = Terms::new();
        stages.append(
            &mut terms,
            ark,
            stages.attempt.get().unwrap_or_default(),
            &stages.tableau.error,
        );
        ark.space().with(errors).combine(&terms, errors);
        Ok(())
    }

    /// See [`crate::arkode::Stepper::entropy_change`].
    pub fn entropy_change(
        &self,
        ark: &Integrator,
        gradient: &dyn Fn(Vector) -> Result<Option<Vector>>,
    ) -> Result<Option<Real>> {
        let (stages, z) = (self.stages()?, ark.scratch(0)?);
        let mut rate = 0.0;
        for i in 0..stages.tableau.stages() {
            stages.advance(ark, stages.tableau.row(i), z);
            let Some(gradient) = gradient(z)? else { return Ok(None) };
            rate += stages.tableau.table.b[i] * ark.space().dot(gradient, stages.slopes[i].get());
        }
        Ok(Some(ark.h.get() * rate))
    }
}

impl Stages {
    fn new(tableau: Rc<Tableau>, y: Vector) -> Result<Self> {
        let inner = 1..tableau.stages() - usize::from(tableau.first_same_as_last);
        let own = inner.map(|_| y.duplicate()).collect::<Result<Vec<_>, _>>()?;
        let slopes: Box<[_]> = (0..tableau.stages()).map(|_| Cell::new(y)).collect();
        slopes[1..].iter().zip(&own).for_each(|(slope, vector)| slope.set(**vector));
        Ok(Self { tableau, slopes, own, attempt: Cell::new(None) })
    }

    /// Without an error estimate the result's slope can wait, since a reset may come first.
    #[inline]
    fn defers_last(&self, ark: &Integrator) -> bool {
        let last_is_result = self.tableau.first_same_as_last && !ark.postprocesses_stages();
        last_is_result && !ark.estimates_error() && !ark.is_relaxed()
    }

    /// out ← y + h Σ w_j f_j, in the attempt under way.
    #[inline(always)]
    pub fn advance(&self, ark: &Integrator, row: &Row, out: Vector) {
        let Some(short) = ark.space().short().filter(|_| ark.forcing.is_empty()) else {
            return self.advance_by_list(ark, row, out);
        };
        let (y, h, slopes) = (ark.y(), ark.h.get(), &*self.slopes);
        let term = move |k: usize| match row.get(k.wrapping_sub(1)) {
            Some(&(weight, j)) => (h * weight, slopes[j].get()),
            None => (1.0, y),
        };
        short.combine((0..row.len() + 1).map(term), out);
    }

    #[inline(never)]
    fn advance_by_list(&self, ark: &Integrator, row: &Row, out: Vector) {
        let mut terms = Terms::new();
        terms.push((1.0, ark.y()));
        self.append(&mut terms, ark, (ark.t.get(), ark.h.get()), row);
        ark.space().combine(&terms, out);
    }

    /// Forms the result, unless the last stage has, and judges it.
    #[inline]
    fn conclude(&self, ark: &Integrator, last_is_result: bool) -> Result<Attempt> {
        let (step, z, mut terms) = ((ark.t.get(), ark.h.get()), ark.y_next(), Terms::new());
        if !ark.estimates_error() {
            if ark.space().short().is_some() {
                self.advance(ark, &self.tableau.solution, z);
                return Ok(Attempt::Unchecked);
            }
            terms.push((1.0, ark.y()));
            self.append(&mut terms, ark, step, &self.tableau.solution);
            return Ok(Attempt::Estimated(ark.space().sum(|block| {
                block.combine(&terms, z);
                block.non_finite(z)
            })));
        }
        if !last_is_result {
            self.advance(ark, &self.tableau.solution, z);
        } else if ark.keeps_result() {
            ark.offer_derivative();
        }
        self.attempt.set(Some(step));
        self.append(&mut terms, ark, step, &self.tableau.error);
        if !ark.forcing.is_empty() {
            // Both formulas integrate a forcing of low degree exactly, so its terms cancel.
            terms.retain(|(weight, _)| weight.abs() > 16.0 * UNIT_ROUNDOFF * step.1.abs());
        }
        ark.error_norm(&terms).map(Attempt::Estimated)
    }

    /// Appends h Σ w_j (f_j + r(t + c_j h)).
    #[inline(always)]
    fn append(&self, terms: &mut Terms, ark: &Integrator, (t, h): (Real, Real), row: &Row) {
        tableau::append(terms, h, row, &self.slopes);
        let c = &self.tableau.table.c;
        ark.forcing.append(terms, row.iter().map(|&(weight, j)| (h * weight, t + c[j] * h)));
    }
}

#[inline(always)]
fn logged_slope<const LOGS: bool>(
    ark: &Integrator,
    dialect: &Dialect,
    i: usize,
    t: Real,
    work: impl FnOnce() -> Result<Vector>,
) -> Result<Vector> {
    if !LOGS {
        return work();
    }
    let logged = |f: &Vector| {
        ark.log_vector(dialect.scope, dialect.slope_label, Indexed(dialect.slope_name, i), *f)
    };
    logged_stage(ark, dialect.scope, Numbered(i, dialect.stage_kind), t, || work().inspect(logged))
}

/// A stage's number, and what the log says after it.
struct Numbered(usize, &'static str);

impl std::fmt::Display for Numbered {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{}{}", self.0, self.1)
    }
}

/// Logs the stage in `y_next()`, after its distance from the step's start.
#[cold]
fn log_stage_vectors(ark: &Integrator, dialect: &Dialect, i: usize) -> Result<()> {
    let (z, increment) = (ark.y_next(), ark.scratch(0)?);
    ark.space().linear_sum(1.0, z, -1.0, ark.y(), increment);
    ark.log_vector(dialect.scope, "rhs data", "sdata", increment);
    ark.log_vector(dialect.scope, dialect.stage_label, Indexed("z", i), z);
    Ok(())
}
